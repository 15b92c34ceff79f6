from tests.callers import ALL

WHO_MAY = {"emergency/": (ALL, ALL)}
