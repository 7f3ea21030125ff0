"""A list of pairs without a size line: three columns, of two labels and a distance."""

from unicodedata import normalize

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import Row
from mdp_ref.formats.grid import Grid
from mdp_ref.formats.limits import check_matrix_n
from mdp_ref.formats.mdplib import unexpected
from mdp_ref.formats.numerals import is_number, is_text, is_zero, parse_finite
from mdp_ref.formats.pairs import Pairs, assemble, exact_array, first_missing
from mdp_ref.formats.reading import Reading, ReadOptions
from mdp_ref.formulation import Instance, Label

HEADINGS = (("from", "to"), ("source", "target"), ("origin", "destination"))


def looks_like_pair_list(grid: Grid, options: ReadOptions) -> bool:
    """Whether the rows give each pair of some labels. With numbers for labels that is a doubt."""
    rows = _data(grid, options)
    if rows and tuple(cell.lower() for cell in grid.rows[0].filled[:2]) in HEADINGS:
        return True
    if len(rows) < 3 or 2 * sum(len(row.cells) == 3 and is_number(row.cells[2]) for row in rows) <= len(rows):
        return False
    rows = [row for row in rows if len(row.cells) == 3]
    names = {cell for row in rows for cell in row.cells[:2]}
    pairs = {frozenset(row.cells[:2]) for row in rows if row.cells[0] != row.cells[1]}
    if not all(name.isdecimal() for name in names):
        shared = {row.cells[0] for row in rows} & {row.cells[1] for row in rows}
        return all(map(is_text, names)) and bool(shared)
    if options.sparse:
        return True
    complete = len(pairs) == len(names) * (len(names) - 1) // 2 and len(names) > 2
    self_distance = any(row.cells[0] == row.cells[1] and not is_zero(row.cells[2]) for row in rows)
    ascending = len(pairs) == len(rows) >= 8 and all(int(row.cells[0]) < int(row.cells[1]) for row in rows)
    if (complete and not self_distance) or (ascending and len(names) < len(rows)):
        raise InputError(
            f'line {rows[0].line}: the rows could be pairs, "i j d", or points in three dimensions:'
            " give --format pairs or --format points"
        )
    return False


def read_pair_list(grid: Grid, options: ReadOptions) -> Reading:
    """Read the list. Whole-number labels are put in order; others keep the order they appear in."""
    rows = _data(grid, options)
    for row in rows:
        if len(row.cells) != 3 or not all(row.cells):
            raise unexpected(row, "two labels and their distance")
    names = list(dict.fromkeys(cell for row in rows for cell in row.cells[:2]))
    check_matrix_n(len(names), f"line {grid.rows[-1].line}")
    numbered = all(name.isdecimal() and len(name) < 19 and name == str(int(name)) for name in names)
    labels: list[Label] = [*sorted(map(int, names))] if numbered else [*names]
    positions = {str(label): k for k, label in enumerate(labels)}

    i, j = (np.array([positions[row.cells[k]] for row in rows]) for k in (0, 1))
    values = exact_array([parse_finite(row.cells[2], grid.decimal, row.line) for row in rows])
    d, known = assemble(Pairs(i, j, values, np.array([row.line for row in rows])), labels, options.symmetrise)
    if not known.all() and not options.sparse:
        raise InputError(
            f"line {rows[-1].line}: the list ends without {first_missing(known, labels)}"
            " (--sparse takes missing pairs as 0)"
        )
    return Reading(Instance(d, labels=labels), "list of pairs")


def _data(grid: Grid, options: ReadOptions) -> list[Row]:
    """The rows below any header, with the distance last and each accent in one spelling."""
    if len(grid.rows[0].cells) == 4 and not grid.rows[0].cells[0]:  # A data frame's row numbers.
        numbered = tuple(cell.lower() for cell in grid.rows[0].cells[1:3]) in HEADINGS or options.format
        grid = grid._replace(rows=[Row(line, cells[1:]) for line, cells in grid.rows]) if numbered else grid
    last = grid.rows[-1].cells
    if len(grid.rows[0].cells) > 3 and options.format is None:
        return []
    turn = len(last) == 3 and is_number(last[0]) and is_text(last[1]) and is_text(last[2])
    rows = [
        Row(line, [normalize("NFC", cell) for cell in cells[turn:] + cells[:turn]])
        for line, cells in grid.rows
    ]
    return rows[is_text(rows[0].cells[-1]) if options.header is None else options.header :]
