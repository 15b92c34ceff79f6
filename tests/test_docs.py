"""The manual names only pages, headings, commands and options that exist."""

import argparse
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from station.cli import COMMANDS, DJANGO_COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *(ROOT / name for name in ("CHANGELOG.md", "CONTRIBUTING.md")),
    *sorted((ROOT / "docs").rglob("*.md")),
]
FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"(?:^ *|[`(]|=\S+ )(?:amagumo|\./run) ([a-z]+)((?:\\\n|[^`#\n])*)", re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def options_in(parser):
    found = set()
    for action in parser._actions:
        found.update(action.option_strings)
        if isinstance(action, argparse._SubParsersAction):
            found.update(*map(options_in, action.choices.values()))
    return found


@cache
def options_of(command):
    parser = argparse.ArgumentParser()
    import_module(f"station.commands.{command}").add_arguments(parser)
    return options_in(parser) | {"--home"}


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@each_page
def test_commands_and_their_options_exist(page):
    for command, rest in CALL.findall(page.read_text()):
        if command not in (*DJANGO_COMMANDS, "test"):
            assert command in COMMANDS
            assert set(re.findall(r"(?<![\w-])--[a-z][\w-]*", rest)) <= options_of(command), command + rest


def test_every_page_can_be_reached_from_another():
    linked = {name for page in PAGES for name in re.findall(r"([\w.-]+\.md)[#)]", page.read_text())}
    assert {page.name for page in PAGES[1:]} <= linked
