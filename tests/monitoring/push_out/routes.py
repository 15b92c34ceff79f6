from tests.callers import ADMINS, DEVICE, STAFF

WHO_MAY = {
    "station/push-out/": (STAFF, STAFF),
    "station/push-out/<slug:slug>/remove/": (ADMINS, ADMINS),
    "api/v1/devices/": (STAFF, STAFF),
    "api/v1/devices/<slug:slug>/constants/": (STAFF | DEVICE, ADMINS | DEVICE),
}
