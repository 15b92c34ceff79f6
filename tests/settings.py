"""The station's settings, cut off from any real station that the environment names."""

import os

for name in ("DATABASE_URL", "REDIS_URL", "AMAGUMO_DRILL"):
    os.environ.pop(name, None)
os.environ["AMAGUMO_HOME"] = os.devnull  # a test that needs a home takes the `home` fixture

from station.settings import *  # noqa: E402, F403

# The tests' database is in memory, where a page that updates itself would find a table locked by its test.
DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA read_uncommitted=1"  # noqa: F405
