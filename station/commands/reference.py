"""Prints docs/reference/commands.md, which is made from the commands' argument parsers.

It walks the parsers and never asks argparse to format them, since that layout changes with the version of
Python and the width of the terminal.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

from station.cli import COMMANDS, DJANGO_COMMANDS, WITHOUT_HOME


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    parser: argparse.ArgumentParser

    @property
    def link(self) -> str:
        return f"[`{self.name}`](#{self.name.replace(' ', '-')})"

    @property
    def arguments(self) -> list[argparse.Action]:
        hidden = (argparse._HelpAction, argparse._SubParsersAction)
        return [
            each
            for each in self.parser._actions
            if not isinstance(each, hidden) and each.help != argparse.SUPPRESS
        ]

    @property
    def subcommands(self) -> list["Command"]:
        return [
            Command(f"{self.name} {choice.dest}", choice.help or "", action.choices[choice.dest])
            for action in self.parser._actions
            if isinstance(action, argparse._SubParsersAction)
            for choice in action._choices_actions
        ]


def commands() -> Iterator[Command]:
    for name, summary in COMMANDS.items():
        parser = argparse.ArgumentParser()
        import_module(f"station.commands.{name}").add_arguments(parser)
        yield Command(name, summary, parser)


def page() -> str:
    every = list(commands())
    lines = [
        "# Commands\n",
        "<!-- Made by `python -m station.commands.reference`. Edit the help texts, not this page. -->\n",
        "In a clone, `./run` stands for `amagumo`. Add `--help` to any command to see its part of this page.",
        "`--version` prints the release.\n",
        "`--home DIR` names the station's folder, in place of `AMAGUMO_HOME`. Every command takes it",
        f"except {_listed(WITHOUT_HOME)}, which need no station.\n",
        f"Some of Django's own commands work too: {_listed(DJANGO_COMMANDS)}.\n",
        "| Command | What it does |",
        "|---|---|",
        *(f"| {command.link} | {command.summary} |" for command in every),
    ]
    for command in every:
        described: dict[str, Command] = {}
        for each in command, *command.subcommands:
            lines += _section(each, described)
    return "\n".join(lines)


def _section(command: Command, described: dict[str, Command]) -> Iterator[str]:
    """An option that an earlier subcommand has in the same words is only named, with a link to it."""
    yield f"\n{'#' * (2 + command.name.count(' '))} {command.name}\n"
    yield " ".join(_sentence(text) for text in (command.summary, command.parser.epilog) if text)
    if command.subcommands:
        return
    yield f"\n```text\n{_usage(command)}\n```"
    rows = []
    repeated: dict[Command, list[str]] = {}
    for argument in command.arguments:
        row = _row(argument)
        if argument.option_strings and described.setdefault(row, command) is not command:
            repeated.setdefault(described[row], []).extend(argument.option_strings)
        else:
            rows.append(row)
    if rows:
        yield from ("\n| Argument | Meaning |", "|---|---|", *rows)
    for earlier, options in repeated.items():
        yield f"\nIt also takes {_listed(options)}, as in {earlier.link}."
    for group in command.parser._mutually_exclusive_groups:
        yield f"\nGive only one of {_listed([each.option_strings[0] for each in group._group_actions])}."


def _usage(command: Command) -> str:
    needed = [_spelling(each) for each in command.arguments if each.required or not each.option_strings]
    has_options = len(needed) < len(command.arguments)
    return " ".join(["amagumo", command.name, *needed, *["[options]"] * has_options])


def _row(argument: argparse.Action) -> str:
    cells = f"`{_spelling(argument)}`", _sentence((argument.help or "") % vars(argument)).replace("*", r"\*")
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _spelling(argument: argparse.Action) -> str:
    """As it is typed: `--out DIR`, `PATH...` or `[FILE]`."""
    if isinstance(argument.metavar, tuple):
        value = " ".join(argument.metavar)
    else:
        value = argument.metavar or "|".join(map(str, argument.choices or [argument.dest.upper()]))
    shapes: dict[int | str | None, str] = {0: "", "?": f"[{value}]", "*": f"[{value}...]", "+": f"{value}..."}
    return f"{', '.join(argument.option_strings)} {shapes.get(argument.nargs, value)}".strip()


def _sentence(text: str) -> str:
    """Words such as `http://` and `radar_id` keep their case."""
    if text.partition(" ")[0].rstrip(",:").replace("'", "").isalpha():
        text = text[0].upper() + text[1:]
    return text.removesuffix(".") + "."


def _listed(names: list[str] | tuple[str, ...]) -> str:
    *others, last = (f"`{name}`" for name in names)
    return f"{', '.join(others)} and {last}" if others else last


if __name__ == "__main__":
    print(page())
