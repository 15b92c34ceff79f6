from tests.callers import ALL, USERS

WHO_MAY = {
    "": (ALL, ALL),
    "members/": (USERS, USERS),
}
