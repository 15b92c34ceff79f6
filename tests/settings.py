"""The station's settings, cut off from any real station that the environment names."""

import os
import secrets
import tempfile

for name in ("DATABASE_URL", "REDIS_URL", "AMAGUMO_ARCHIVE", "AMAGUMO_DRILL", "AMAGUMO_HTTPS"):
    os.environ.pop(name, None)
os.environ["AMAGUMO_HOME"] = os.devnull  # a test that needs a home takes the `home` fixture

from station import environment  # noqa: E402
from station.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # the real one is slow on purpose
WHITENOISE_AUTOREFRESH = True  # or each new test client would first list every static file

SERVICES = ""  # the folder of the servers that tests/services.py starts
if environment.flag("AMAGUMO_TEST_SERVICES"):
    SERVICES = f"{tempfile.gettempdir()}/amagumo-{secrets.token_hex(6)}"
    _SERVER = {"HOST": SERVICES, "USER": "amagumo", "NAME": "postgres"}
    DATABASES = {"default": {"ENGINE": "django.db.backends.postgresql", **_SERVER}}
    CELERY_BROKER_URL, CELERY_BROKER_TRANSPORT_OPTIONS = f"redis+socket://{SERVICES}/redis", {}
else:
    # The database is in memory, where a page that updates itself would find a table locked by its test.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA read_uncommitted=1"
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 4096  # each savepoint is one more
