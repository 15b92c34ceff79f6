from pathlib import Path

from station.commands import reference


def test_the_page_of_commands_is_current():
    assert (Path(__file__).parents[3] / "docs/reference/commands.md").read_text() == reference.page() + "\n"


def test_every_command_and_argument_is_explained_and_on_the_page():
    page = reference.page()
    for command in reference.commands():
        for each in command, *command.subcommands:
            section = page.partition(f"# {each.name}\n")[2].partition("\n#")[0]
            assert each.summary, each.name
            assert section, each.name
            for argument in each.arguments:
                assert argument.help, (each.name, argument.dest)
                assert all(option in section for option in argument.option_strings), (
                    each.name,
                    argument.dest,
                )
