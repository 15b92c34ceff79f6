from tests.callers import ADMINS, STAFF

WHO_MAY = {
    "station/devices/": (STAFF, STAFF),
    "station/devices.csv": (STAFF, STAFF),
    "station/add-device/": (ADMINS, ADMINS),
    "station/import-devices/": (ADMINS, ADMINS),
    "station/devices/<slug:slug>/": (STAFF, STAFF),
    "station/devices/<slug:slug>/history/": (STAFF, STAFF),
    "station/devices/<slug:slug>/edit/": (ADMINS, ADMINS),
    "station/devices/<slug:slug>/remove/": (ADMINS, ADMINS),
    "station/devices/<slug:slug>/oids/": (ADMINS, ADMINS),
    "station/devices/<slug:slug>/oids/<int:number>/": (ADMINS, ADMINS),
    "api/v1/devices/": (STAFF, STAFF),
}
