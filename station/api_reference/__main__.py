"""Prints docs/reference/api.md."""

import os
from tempfile import TemporaryDirectory

import django

with TemporaryDirectory() as home:  # so that no station's own is touched
    os.environ.update(AMAGUMO_HOME=home, DJANGO_SETTINGS_MODULE="station.settings")
    django.setup()

    from station.api_reference.page import page

    print(page())
