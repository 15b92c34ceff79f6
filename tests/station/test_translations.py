"""docs/developing.md tells how to bring the catalogue up to date."""

import re
import shutil

import polib
from django.conf import settings as station
from django.core.management import call_command

from tests.programs import program

CATALOGUE = station.SOURCE / "station/locale/ja/LC_MESSAGES/django.po"
FOLDERS = ("constants", "processing", "publishing", "monitoring", "station", "templates")


def messages(catalogue):
    return {(entry.msgctxt, entry.msgid): entry.msgstr for entry in catalogue}


def test_the_catalogue_holds_just_the_messages_of_the_source(tmp_path, monkeypatch, settings):
    program("xgettext")
    for folder in FOLDERS:
        ignored = shutil.ignore_patterns("__pycache__", "locale")
        shutil.copytree(settings.SOURCE / folder, tmp_path / folder, ignore=ignored)
    settings.LOCALE_PATHS = [tmp_path / "locale"]
    monkeypatch.chdir(tmp_path)
    call_command("makemessages", locale=["ja"], verbosity=0)
    found = polib.pofile(tmp_path / "locale/ja/LC_MESSAGES/django.po")
    assert messages(polib.pofile(CATALOGUE)).keys() == messages(found).keys()


def test_every_message_is_translated_with_its_placeholders():
    def placeholders(text):
        return sorted(re.findall(r"\{\w+\}|%\(\w+\)\w", text))

    for entry in polib.pofile(CATALOGUE):
        assert entry.translated(), entry.msgid
        assert placeholders(entry.msgstr or entry.msgstr_plural[0]) == placeholders(entry.msgid)


def test_the_compiled_catalogue_is_current():
    assert messages(polib.mofile(CATALOGUE.with_suffix(".mo"))) == messages(polib.pofile(CATALOGUE))


def test_the_catalogue_names_no_source_lines():
    assert not any(entry.occurrences for entry in polib.pofile(CATALOGUE))
