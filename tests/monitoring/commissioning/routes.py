from tests.callers import ADMINS, STAFF

CHECKLIST = "station/sites/<slug:slug>/commissioning/"
WHO_MAY = {
    CHECKLIST: (STAFF, STAFF),
    f"{CHECKLIST}<slug:step>/": (STAFF, ADMINS),
    f"{CHECKLIST}<slug:step>/<int:number>/": (STAFF, ADMINS),
    f"{CHECKLIST}<slug:step>/<int:number>/propose/": (ADMINS, ADMINS),
    "station/sites/<slug:slug>/masks/": (ADMINS, ADMINS),
    "station/tables/<slug:digest>.table.gz": (STAFF, STAFF),
}
