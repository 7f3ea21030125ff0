"""A table of items, a row each, and finding its header in a grid."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mdp_ref.beyond.metrics import Features
from mdp_ref.errors import InputError, unknown
from mdp_ref.formats.cells import Row
from mdp_ref.formats.grid import Grid
from mdp_ref.formats.numerals import MISSING, is_number, is_text, parse_all
from mdp_ref.formats.reading import ReadOptions, Records, quoted
from mdp_ref.formulation import Mask

TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
ID_NAME = re.compile(
    r"|#|id|index|idx|no\.?|nr\.?|name|label|key|code|item|row|unnamed: 0|.*[_ .-]id|id[_ .-].*"
)
"""The usual headers of a column of ids, in lower case."""


class Column(NamedTuple):
    """One column, both as it was written and as numbers."""

    name: str
    cells: Any
    """A list of strings, or an array of numbers."""
    numbers: Features
    """NaN where a cell is empty or is text."""
    text: Mask
    """Which cells are text."""

    @staticmethod
    def of_text(name: str, cells: Sequence[str], decimal: str) -> "Column":
        """Parse a column. One of only true and false, or yes and no, counts as ones and zeros."""
        numbers = parse_all(cells, decimal)
        text = np.isnan(numbers)
        text[text] = [cells[k].lower() not in MISSING for k in np.flatnonzero(text).tolist()]
        if text.any() and all(cell.lower() in TRUTH or not cell for cell in cells):
            numbers, text = np.array([TRUTH.get(cell.lower(), np.nan) for cell in cells]), text & False
        return Column(name, cells, numbers, text)

    @staticmethod
    def of_numbers(name: str, values: Any) -> "Column":
        """Wrap an array."""
        return Column(name, values, values.astype(np.float64), np.zeros(len(values), bool))

    @property
    def is_text(self) -> bool:
        """Whether text is at least as common in it as numbers are."""
        return bool(self.text.any() and self.text.sum() >= np.count_nonzero(~np.isnan(self.numbers)))


class Table(NamedTuple):
    """Columns of equal length. Without a header, they are named 1, 2, ..."""

    columns: list[Column]
    has_header: bool
    places: Sequence[str]
    """Where each row stands in the source, for messages."""
    delimiter: str = ","

    def column(self, wanted: str | int) -> Column:
        """The column with a name, in any case, or else at a position counted from 1."""
        name = str(wanted).strip()
        for same in (str.__eq__, lambda a, b: a.casefold() == b.casefold()):
            found = [column for column in self.columns if same(column.name, name)]
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are called {name!r}; give the position instead")
            if found:
                return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        raise unknown("column", name, [column.name for column in self.columns])

    def records(self) -> Records:
        """The cells as they were written."""
        header = [column.name for column in self.columns] if self.has_header else None
        return Records(header, [column.cells for column in self.columns], self.delimiter)


def table_of(grid: Grid, options: ReadOptions) -> Table:
    """Take a grid's rows as items, under its header if it has one."""
    has_header = _has_header(grid.rows) if options.header is None else options.header
    rows = grid.rows[has_header:]
    if not rows:
        raise InputError(
            f"line {grid.rows[0].line}: {quoted(' '.join(grid.rows[0].cells))} has no data below"
        )
    width = len(rows[0].cells)
    names = grid.rows[0].cells if has_header else [str(k + 1) for k in range(width)]
    if len(names) == width - 1 and all(len(row.cells) == width for row in rows):
        names = _with_corner(names, rows)
    for row in rows:
        if len(row.cells) < len(names) or any(row.cells[len(names) :]):
            raise InputError(
                f"line {row.line}: the row has {len(row.cells)} cells, but line {grid.rows[0].line} has"
                f" {len(names)}"
            )
        if has_header and row.cells == names:
            raise InputError(f"line {row.line}: the header is repeated here")
    columns = [
        Column.of_text(name, [row.cells[k] for row in rows], grid.decimal) for k, name in enumerate(names)
    ]
    return Table(columns, has_header, [f"line {row.line}" for row in rows], grid.delimiter)


def _with_corner(names: list[str], rows: list[Row]) -> list[str]:
    """R writes no name above the rows' labels."""
    labels = [row.cells[0] for row in rows]
    counting = labels == [str(k + 1) for k in range(len(rows))]
    return (
        ["", *names]
        if (counting or all(map(is_text, labels))) and not ID_NAME.fullmatch(names[0].lower())
        else names
    )


def _has_header(rows: list[Row]) -> bool:
    """Whether the first row names the columns: it has words above what are otherwise numbers."""
    first, sample = rows[0].cells, rows[1:50]
    numeric = [
        cell
        for k, cell in enumerate(first)
        if 2 * sum(any(map(_is_value, row.cells[k : k + 1])) for row in sample) > len(sample)
    ]
    words = [cell for cell in numeric if is_text(cell) and cell.lower() not in TRUTH]
    numbers = [cell for cell in numeric if is_number(cell)]
    if not numeric:
        repeated = [
            any(row.cells[k : k + 1] == [cell] for row in sample) for k, cell in enumerate(first) if cell
        ]
        return any(map(is_text, first)) and 2 * sum(repeated) <= len(repeated) - 1
    if not numbers:
        return bool(words)
    whole = [int(cell) for cell in numbers if cell.isdecimal() and len(cell) < 10]
    counting = len(whole) == len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(whole))
    years = len(whole) == len(numbers) and whole == sorted(set(whole)) and 1800 < whole[0] <= whole[-1] < 2200
    named = not is_number(first[0]) and ID_NAME.fullmatch(first[0].lower()) is not None
    if named and (first[0] or counting or years):
        return True
    others_real = all(not all(cell.isdecimal() for cell in row.cells if is_number(cell)) for row in sample)
    if words or (len(whole) > 1 and years) or (counting and whole[0] <= 1 and others_real):
        raise InputError(
            f"line {rows[0].line}: {quoted(' '.join(first))} could be a header or the first item:"
            " give --header or --no-header"
        )
    return False


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.lower() in TRUTH
