from tests.callers import ALL

WHO_MAY = {
    "": (ALL, ALL),
}
