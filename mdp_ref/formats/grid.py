"""A file's rows without what surrounds them: titles, blank rows and empty margins."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import COMMENT, DELIMITERS, Row, sniff_delimiter, split_rows
from mdp_ref.formats.limits import check_cells
from mdp_ref.formats.numerals import decimal_mark, is_number, is_text
from mdp_ref.formats.reading import ReadOptions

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
    delimiter = options.delimiter or (declared[1] if declared else sniff_delimiter(head))
    if head_only:
        text = _head(text)
    else:
        check_cells(text.count(delimiter) if delimiter != " " else _count_words(text))
    rows = list(split_rows(text, delimiter))[bool(declared) :]
    if not rows:
        raise InputError("there is no data in it")
    used = {row.line for row in rows}
    comments = sum(bool(COMMENT.match(line)) and k not in used for k, line in enumerate(io.StringIO(text), 1))
    skipped = _count_titles(rows[:HEAD_LINES], delimiter)
    titles, rows = rows[:skipped], _without_margins(rows[skipped:])
    return Grid(rows, delimiter, options.decimal or decimal_mark(rows, delimiter), titles, comments)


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


def _count_titles(rows: Sequence[Row], delimiter: str) -> int:
    """How many rows stand above the header or, if there is none, above the data."""
    width = Counter(len(row.filled) for row in reversed(rows)).most_common(1)[0][0]
    for count, row in enumerate(rows[:-1]):
        if not _is_title(row, rows[count + 1 :], width, delimiter):
            return count
    return len(rows) - 1


def _is_title(row: Row, below: Sequence[Row], width: int, delimiter: str) -> bool:
    cells, following = row.filled, below[0].filled
    if not is_text(cells[0]) or all(map(is_number, cells[0].split())):
        return False
    if len(cells) == 1 and width == 2 and not row.cells[0] and below[0].cells[0]:
        return False  # A header with nothing above the ids.
    if len(cells) == 1 and width > 1:
        # Not the first row of a labelled triangle: "A", "B 5", "C 3 4".
        staircase = [len(other.filled) for other in below[:2]] == [2, 3][: len(below)]
        return not (
            staircase and is_text(following[0]) and following[1].strip("0.,") and is_number(following[1])
        )
    numbers_below = any(is_number(cell) for other in below[1:] for cell in other.filled)
    if len(cells) > 1 and all(map(is_number, cells[1:])) and len(row.cells) >= min(width, len(following)):
        return False
    if all(map(is_text, following)):
        narrower = len(row.cells) < width - 1 or len(cells) < len(following) - 1
        return narrower or (numbers_below and (delimiter == " " or len(row.cells) < len(below[0].cells)))
    # Above the data itself, a row that is no header of it.
    widest = max(len(other.filled) for other in below)
    if len(following) <= 2 < widest and all(map(is_number, following)) and len(below) > 1:
        return len(cells) not in (len(below), len(below) + 1) or len(below[1].filled) > len(following) + 1
    return (
        len(row.cells) < width - 1 and len(cells) < widest - 1
        if delimiter != " "
        else len(cells) > widest + 1
    )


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
