"""The project as a whole: its wheel, its migrations and its command."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from django.core.management import call_command
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def amagumo(*arguments, home):
    environment = {**os.environ, "AMAGUMO_HOME": str(home), "DJANGO_SETTINGS_MODULE": "station.settings"}
    command = [sys.executable, str(ROOT / "manage.py"), *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_wheel_carries_everything_that_the_station_reads(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    carried = set(zipfile.ZipFile(wheel).namelist())
    folders = (
        "constants",
        "processing",
        "publishing",
        "monitoring",
        "station",
        "templates",
        "static",
        "deploy",
        "docs",
    )
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file()]
    assert {str(path.relative_to(ROOT)) for path in files if path.suffix != ".pyc"} <= carried
    assert "station/locale/ja/LC_MESSAGES/django.mo" in carried


@pytest.mark.django_db
def test_the_migrations_match_the_models(capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes" in capsys.readouterr().out


def test_a_command_without_a_station_leaves_no_home(tmp_path):
    result = amagumo(
        "simulate",
        "--out",
        str(tmp_path / "out"),
        "--minutes",
        "1",
        "--sites",
        "kanto,",
        home=tmp_path / "home",
    )
    assert result.returncode == 0
    assert not (tmp_path / "home").exists()


def test_constants_are_set_and_shown_from_a_shell(tmp_path):
    assert "Revision 2" in amagumo("constants", "set", "alpha=1.1", "--site", "kanto", home=tmp_path).stdout
    shown = amagumo("constants", "show", "--site", "kanto", "--home", str(tmp_path), home=os.devnull).stdout
    assert "radarproc_alpha = 1.1 # set here" in " ".join(shown.split())
    refused = amagumo("constants", "set", "alpha=1.1", "--site", "atlantis", home=tmp_path)
    assert (refused.returncode, refused.stderr) == (
        1,
        "amagumo: site/atlantis/radarproc_alpha: no site is named 'atlantis'\n",
    )
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0
