"""A file's rows without what surrounds them: titles, blank rows and empty margins."""

import io
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import COMMENT, DELIMITERS, Row, sniff_delimiter, split_rows
from mdp_ref.formats.limits import check_cells
from mdp_ref.formats.numerals import decimal_mark
from mdp_ref.formats.reading import ReadOptions, quoted
from mdp_ref.formats.titles import count_titles

HEAD_LINES = 60
"""How many lines that are not blank are looked at to tell the layout."""


class Grid(NamedTuple):
    """Rows of cells, and how they were written."""

    rows: list[Row]
    delimiter: str
    decimal: str
    titles: Sequence[Row] = ()
    comments: int = 0

    def notes(self) -> list[str]:
        """What a reader should be told about the splitting."""
        notes = []
        if self.delimiter != " ":
            notes.append(f"separated by {DELIMITERS.get(self.delimiter, repr(self.delimiter))}")
        if self.decimal == ",":
            notes.append("decimal commas")
        if self.titles:
            notes.append(f"title on line {', '.join(str(row.line) for row in self.titles)} skipped")
        if self.comments:
            notes.append(f"{self.comments} comment line{'s' * (self.comments > 1)} skipped")
        return notes


def read_grid(text: str, options: ReadOptions, head_only: bool = False) -> Grid:
    """Split text into a grid. With `head_only`, only its first rows, however long the text is."""
    head = [match[0] for match in islice(re.finditer(r"[^\n]+", text), HEAD_LINES)]
    declared = re.fullmatch(r'"?sep=(.)"?', head[0], re.IGNORECASE) if head else None
    delimiter = options.delimiter or (declared[1] if declared else sniff_delimiter(head, options.decimal))
    if head_only:
        text = _head(text)
    else:
        check_cells(text.count(delimiter) if delimiter != " " else _count_words(text))
    rows = list(split_rows(text, delimiter))[bool(declared) :]
    if not rows:
        raise InputError("there is no data in it")
    used = {row.line for row in rows}
    comments = sum(bool(COMMENT.match(line)) and k not in used for k, line in enumerate(io.StringIO(text), 1))
    skipped = count_titles(rows[:HEAD_LINES], delimiter)
    titles, rows = rows[:skipped], _without_margins(rows[skipped:])
    if delimiter == "," and not (options.delimiter or options.decimal) and _may_be_one_column(titles, rows):
        raise InputError(
            f"line {rows[0].line}: {quoted(','.join(rows[0].cells))} could be two numbers, or one with a"
            " decimal comma: give --delimiter , or --decimal ,"
        )
    return Grid(rows, delimiter, options.decimal or decimal_mark(rows, delimiter), titles, comments)


def _may_be_one_column(titles: Sequence[Row], rows: Sequence[Row]) -> bool:
    """Whether one word stands directly above pairs of whole numbers."""
    if not titles or titles[-1].line != rows[0].line - 1 or " " in " ".join(titles[-1].cells):
        return False
    return all(re.fullmatch(r"-?\d+(,\d+)?", ",".join(row.cells)) for row in rows)


def _head(text: str) -> str:
    """The first lines, up to a line end that is outside quotes."""
    end = 0
    for count, match in enumerate(re.finditer(r"[^\n]*[^\s,;][^\n]*", text), 1):
        end = match.end()
        if count >= 10 * HEAD_LINES or (count >= HEAD_LINES and text.count('"', 0, end) % 2 == 0):
            break
    return text[:end]


def _count_words(text: str) -> int:
    return sum(len(text[start : start + 2**20].split()) for start in range(0, len(text), 2**20))


def _without_margins(rows: list[Row]) -> list[Row]:
    """Drop the columns on the left and on the right that are empty in every row."""
    left = 0
    while not any(row.cells[left] for row in rows):
        left += 1
    right = max(len(row.cells) for row in rows)
    while not any(len(row.cells) >= right and row.cells[right - 1] for row in rows):
        right -= 1
    return [
        row if left == 0 and len(row.cells) <= right else Row(row.line, row.cells[left:right]) for row in rows
    ]
