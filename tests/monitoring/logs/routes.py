from tests.callers import ADMINS, DEVICE, STAFF

WHO_MAY = {
    "station/logs/": (STAFF, STAFF),
    "api/v1/logs/": (STAFF, STAFF),
    "api/v1/logs.csv": (STAFF, STAFF),
    "api/v1/devices/<slug:slug>/logs/": (ADMINS | DEVICE, ADMINS | DEVICE),
}
