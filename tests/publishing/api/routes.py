from tests.callers import ALL

WHO_MAY = {
    "api/v1/frames/": (ALL, ALL),
    "api/v1/rain/": (ALL, ALL),
    "pictures/public/<slug:series>/<minute>/v<version>/<area>.png": (ALL, ALL),
    "pictures/public/<slug:series>/<minute>/v<version>/<zoom>/<x>/<y>.png": (ALL, ALL),
    "pictures/private/<slug:series>/<minute>/v<version>/<area>.png": (ALL, ALL),
    "pictures/private/<slug:series>/<minute>/v<version>/<zoom>/<x>/<y>.png": (ALL, ALL),
}
