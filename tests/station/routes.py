from tests.callers import ALL

WHO_MAY = {
    "healthz": (ALL, ALL),
    "api/v1/schema/": (ALL, ALL),
}
