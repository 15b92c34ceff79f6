"""Outside programs that tests need. A missing one skips the test, except in CI, where it fails."""

import os
import shutil
from pathlib import Path

import pytest


def program(*names):
    """The path of the first of these programs that is installed."""
    # Debian keeps PostgreSQL's server programs off the PATH.
    folders = [*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)), os.environ["PATH"]]
    folders.append("/usr/sbin")
    for name in names:
        if found := shutil.which(name, path=os.pathsep.join(folders)):
            return found
    return missing(names[0])


def missing(name):
    message = f"{name} is not installed"
    if os.environ.get("CI"):
        pytest.fail(message)
    pytest.skip(message)


def chromium():
    """The shell is the same engine without windows, each of which costs seconds of CPU to open."""
    return program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
