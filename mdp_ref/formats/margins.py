"""Finding a matrix's labels: in a header, in the first column, in both, or nowhere."""

from collections.abc import Sequence
from typing import NamedTuple

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import Row
from mdp_ref.formats.numerals import is_number, is_text, is_zero
from mdp_ref.formats.reading import quoted
from mdp_ref.formulation.validation import first_repeat


class Margins(NamedTuple):
    """A grid parted into its labels and the rest."""

    header: Row | None
    """The columns' labels, without the corner above the rows' labels."""
    row_labels: list[str] | None
    body: list[Row]

    @property
    def agree(self) -> bool:
        """Whether the rows are named after the columns, as only a matrix's are."""
        if self.header is None or self.row_labels is None:
            return False
        return 2 * len(set(self.row_labels) & set(self.header.cells)) > len(self.row_labels)


def find_margins(rows: list[Row], header: bool | None) -> Margins:
    """Part a grid, as if it were a matrix. `header` overrides the guess whether the first row is one."""
    rows = _labels_first(rows)
    first, rest = rows[0], rows[1:]
    if len(first.cells) > len(rest) > 1 and first.cells[:-1] == [row.cells[0] for row in rest]:
        first = Row(first.line, first.cells[:-1]) if not first.cells[-1] else first  # Padding, and no corner.
    names = [row.cells[0] for row in rest]
    mirrored = _names_the_rows(first.cells, rest)
    worded = all(names) and 2 * sum(map(is_text, names)) > len(names)
    # Any matrix has a smaller one inside, so only a real corner makes its first row and column labels.
    corner = first.cells[0]
    framed = (not corner or corner.replace(" ", "").isalpha()) and any(map(is_text, first.cells[1:]))
    labelled = mirrored or worded or _has_matrix(rows, 1) or (framed and _has_matrix(rest, 1))
    if header is None:
        header = mirrored or any(map(is_text, first.cells[labelled:])) or (labelled and not first.cells[0])
        header = header or _has_matrix(rest, labelled)
    body = rest if header else rows
    if not labelled:
        return Margins(first if header else None, None, body)
    row_labels = [row.cells[0] for row in body]
    body = [Row(row.line, row.cells[1:]) for row in body]
    cornerless = first.cells[0] in row_labels or all(len(first.cells) == len(row.cells) for row in body[-1:])
    columns = Row(first.line, first.cells if cornerless and first.cells[0] else first.cells[1:])
    return Margins(columns if header else None, row_labels, body)


def check_unique(labels: Sequence[object], places: Sequence[str], advice: str = "") -> None:
    """Refuse a label that is used twice, naming both places."""
    if repeat := first_repeat(labels):
        earlier, k = repeat
        raise InputError(
            f"{places[k]}: the label {quoted(labels[k])} is already used ({places[earlier]}){advice}"
        )


def _names_the_rows(first: list[str], rest: list[Row]) -> bool:
    """Whether the first row repeats the first column, as labels do even when they are numbers."""
    names = [row.cells[0] for row in rest]
    if len(names) < 2 or not all(names):
        return False
    if first == names and len(rest[-1].cells) == len(first) + 1:
        return True
    if first[1:] == names[:-1] and [len(row.cells) for row in rest] == list(range(2, len(rest) + 2)):
        return True  # A triangle as R prints it, without its first row and its last column.
    if first[1 : len(names) + 1] != names or is_number(first[0]):
        return False
    if not all(map(is_number, names)):
        return True
    # So does a bare matrix whose corner is blank or spoilt.
    blank_diagonal = all(not "".join(row.cells[k : k + 1]).strip("-") for k, row in enumerate(rest, 1))
    both_triangles = any(rest[0].cells[2:]) and any(rest[-1].cells[1:2])
    heading = is_text(first[0]) and not any(map(str.isdigit, first[0]))
    blank_corner = not first[0] and not (blank_diagonal and (both_triangles or len(rest) == 2))
    return (heading or blank_corner) and all(map(str.isdecimal, names))


def _labels_first(rows: list[Row]) -> list[Row]:
    """If a later column holds the header's names, move it to the front."""
    header = rows[0].cells
    if len(rows) == len(header) > 2 and all(len(row.cells) == len(header) for row in rows):
        for k in (k for k, cell in enumerate(rows[1].cells) if k and is_text(cell)):
            if {row.cells[k] for row in rows[1:]} == {*header[:k], *header[k + 1 :]}:
                return [Row(line, [cells[k], *cells[:k], *cells[k + 1 :]]) for line, cells in rows]
    return rows


def _has_matrix(rows: list[Row], left: int) -> bool:
    """Whether the rows, from column `left` on, are a distance matrix that is not all zero."""
    n = len(rows)
    if n < 3 or any(len(row.cells) != left + n for row in rows):
        return False
    corner = [row.cells[left : left + 20] for row in rows[:20]]
    zero = [list(map(is_zero, row)) for row in corner]
    symmetric = corner == [list(column) for column in zip(*corner, strict=True)]
    return symmetric and all(row[k] for k, row in enumerate(zero)) and not all(map(all, zero))
