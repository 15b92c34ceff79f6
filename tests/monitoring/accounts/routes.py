from tests.callers import ADMINS, ALL, USERS

WHO_MAY = {
    "login/": (ALL, ALL),
    "logout/": (ALL, ALL),
    "account/": (USERS, USERS),
    "station/users/": (ADMINS, ADMINS),
    "station/users/<int:number>/": (ADMINS, ADMINS),
}
