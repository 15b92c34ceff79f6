"""A text file as rows of cells, whichever separator it was saved with."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from constants.errors import BadInput
from constants.language import gettext as _

MOST_TITLE_ROWS = 40
MOST_COLUMNS = 20_000
_SEPARATORS = ",;\t|，、 "


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """No row is empty."""

    titles: list[Row]
    headings: Row
    rows: list[Row]


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except BadInput as error:
        raise line_error(line, str(error)) from error


def line_error(line: int, cause: str) -> BadInput:
    return BadInput(_("line %(line)d: %(cause)s") % {"line": line, "cause": cause})


def table_of(lines: Sequence[str], is_headings: Callable[[list[str]], bool]) -> Table | None:
    """None if none of the first rows are the headings."""
    top = list(islice((each for each in enumerate(lines) if each[1].strip(_SEPARATORS)), MOST_TITLE_ROWS + 1))
    for separator in _SEPARATORS:
        titles: list[Row] = []
        for index, text in top:
            if text.count(separator) > MOST_COLUMNS:
                raise line_error(index + 1, _("it has more than %(count)d columns") % {"count": MOST_COLUMNS})
            row = Row(index + 1, _cells(next(csv.reader([text], delimiter=separator, skipinitialspace=True))))
            if is_headings(row.cells):
                return Table(titles, row, list(_rows(lines, index + 1, separator)))
            if any(row.cells):
                titles.append(row)
    return None


def _cells(cells: list[str]) -> list[str]:
    # ="0123" is how a spreadsheet is made to keep a leading zero.
    return [cell[2:-1] if cell.startswith('="') else cell.strip() for cell in cells]


def _rows(lines: Sequence[str], first: int, separator: str) -> Iterator[Row]:
    padding = re.compile(f'" +(?=[{separator}]|$)' if separator != " " else '" +$')
    texts = (padding.sub('"', text) + "\n" if '"' in text else text for text in lines[first:])
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    line = first + 1
    try:
        for cells in map(_cells, reader):
            if any(cells) and not cells[0].startswith("#"):
                yield Row(line, cells)
            line = first + 1 + reader.line_num
    except csv.Error as error:
        raise line_error(line, _("a quotation mark is not closed, or text follows it")) from error
