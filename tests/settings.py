"""The station's settings, cut off from any real station that the environment names."""

import os

for name in ("DATABASE_URL", "REDIS_URL", "AMAGUMO_DRILL"):
    os.environ.pop(name, None)
os.environ["AMAGUMO_HOME"] = os.devnull  # a test that needs a home takes the `home` fixture

from station.settings import *  # noqa: E402, F403
