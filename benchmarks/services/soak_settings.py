"""The station's settings, with a clock that the soak moves on: the real one, plus the seconds in a file."""

import mmap
import os
import struct
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

from station.settings import *  # noqa: F403

with Path(os.environ["SOAK_CLOCK"]).open("rb") as _file:
    _offset = mmap.mmap(_file.fileno(), 8, access=mmap.ACCESS_READ)

timezone.now = lambda: datetime.now(UTC) + timedelta(seconds=struct.unpack("d", _offset)[0])
