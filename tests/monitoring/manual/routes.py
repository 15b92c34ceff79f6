from tests.callers import ALL

WHO_MAY = dict.fromkeys(("help/", "help/images/<str:name>.png", "help/<path:name>/"), (ALL, ALL))
