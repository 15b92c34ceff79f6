from tests.callers import ALL, USERS

WHO_MAY = {
    "api/v1/frames/": (ALL, ALL),
    "api/v1/rain/": (ALL, ALL),
    "api/v1/rain/series/": (ALL, ALL),
    "api/v1/rain/series.csv": (USERS, USERS),
    "api/v1/rain/why/": (USERS, USERS),
    **{f"api/v1/rain/grid.{suffix}": (USERS, USERS) for suffix in ("nc", "tif", "mlit", "csv")},
    "pictures/public/<slug:series>/<minute>/v<version>/<area>.png": (ALL, ALL),
    "pictures/public/<slug:series>/<minute>/v<version>/<zoom>/<x>/<y>.png": (ALL, ALL),
    "pictures/private/<slug:series>/<minute>/v<version>/<area>.png": (ALL, ALL),
    "pictures/private/<slug:series>/<minute>/v<version>/<zoom>/<x>/<y>.png": (ALL, ALL),
}
