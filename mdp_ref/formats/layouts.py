"""Telling the layouts of a text file apart by their content."""

import re
from dataclasses import replace

from mdp_ref.errors import InputError
from mdp_ref.formats.ampl import looks_like_ampl, read_ampl
from mdp_ref.formats.cells import Row
from mdp_ref.formats.grid import Grid, read_grid
from mdp_ref.formats.limits import check_matrix_n
from mdp_ref.formats.matrix import read_matrix
from mdp_ref.formats.mdplib import Size, read_mdplib, unexpected
from mdp_ref.formats.numerals import is_number, is_zero
from mdp_ref.formats.pair_list import looks_like_pair_list, read_pair_list
from mdp_ref.formats.points import read_points
from mdp_ref.formats.reading import Reading, ReadOptions
from mdp_ref.formats.table import table_of


def read_text(text: str, options: ReadOptions) -> Reading:
    """Read any of the text formats."""
    if options.format == "ampl" or (options.format is None and looks_like_ampl(text)):
        return read_ampl(text, options)
    head = read_grid(text, options, head_only=True)
    size = _size_line(head, options)
    if options.format == "mdplib" and size is None:
        raise unexpected(head.rows[0], 'a first line of "n m" (--format pairs needs none)')
    if size and (options.format == "mdplib" or (options.format is None and _lists_pairs(head, size))):
        return read_mdplib(text, size, head, options).noting(*head.notes())
    grid = read_grid(text, options)
    reading = _read_sized(grid, size, options) if size else _read_unsized(grid, options)
    return reading.noting(*grid.notes())


def _read_unsized(grid: Grid, options: ReadOptions) -> Reading:
    if options.format == "pairs":
        return read_pair_list(grid, options)
    if not options.wants_table:
        if (
            options.format is None
            and not _is_3_by_3_matrix(grid.rows)
            and looks_like_pair_list(grid, options)
        ):
            return read_pair_list(grid, options)
        if reading := read_matrix(grid, options, certain=options.format == "matrix"):
            return reading
    return read_points(table_of(grid, options), options)


def _read_sized(grid: Grid, size: Size, options: ReadOptions) -> Reading:
    """After a size line: a matrix, or the dimension and then the points."""
    n, rows = size.n, grid.rows[1:]
    dimension = _whole_numbers(rows[0]) if rows and size.m is None else []
    if (
        len(dimension) == 1
        and {len(row.filled) for row in rows[1:3]} == set(dimension)
        and options.format != "matrix"
    ):
        if len(rows) - 1 != n:
            line = rows[: n + 2][-1].line
            raise InputError(f"line {line}: there are {len(rows) - 1} points, but line {size.line} says {n}")
        points = grid._replace(rows=[Row(row.line, row.filled) for row in rows[1:]])
        return read_points(table_of(points, replace(options, header=False)), options, look_for_ids=False)

    check_matrix_n(n, f"line {size.line}")
    widths = [len(row.filled) for row in rows]
    if not rows or not (widths[0] >= n - 1 or widths[:2] in ([1], [1, 2], [2, 3])):
        raise unexpected(rows[0] if rows else grid.rows[0], f'"i j d" or a row of the {n} x {n} matrix')
    options.refuse_table_options("this matrix")
    reading = read_matrix(grid._replace(rows=rows), options, certain=True)
    if reading is None or reading.instance.n != n:
        found = reading.instance.n if reading else 0
        raise InputError(
            f"line {rows[-1].line}: the matrix has {found} elements, but line {size.line} says {n}"
        )
    return reading if size.m is None else reading._replace(instance=reading.instance.with_m(size.m))


def _size_line(head: Grid, options: ReadOptions) -> Size | None:
    """The first row as "n" or "n m", unless it is just the first row of a table or of a triangle."""
    numbers = _whole_numbers(head.rows[0])
    if not 1 <= len(numbers) <= 2 or options.format == "pairs":
        return None
    widths = [len(numbers), *(len(row.filled) for row in head.rows[1:4])]
    if options.format != "mdplib" and len(widths) > 1:
        two_by_two = numbers[0] == 2 and len(head.rows) == 3 and is_zero(head.rows[1].filled[0])
        table = len(set(widths[:3])) == 1 and not (two_by_two and is_zero(head.rows[2].filled[-1]))
        triangle = widths[:3] in ([1, 2, 3], [1, 2], [2, 1]) and widths[3:] in ([], [4])
        with_gaps = (
            options.wants_table and len(head.rows[0].cells) == len(head.rows[1].cells) > 2 and widths[1] > 1
        )
        if table or triangle or with_gaps or numbers[0] == 0:
            return None
    size = Size(numbers[0], numbers[1] if numbers[1:] else None, head.rows[0].line)
    if size.m is not None and not 1 <= size.m <= size.n:
        raise InputError(f"line {size.line}: m must be from 1 to n = {size.n}, not {size.m}")
    return size


def _lists_pairs(head: Grid, size: Size) -> bool:
    """Whether the rows after the size line are "i j d". Three rows of three can also be a matrix."""
    rows = [row.filled for row in head.rows[1:]]
    if not rows:
        return True
    if size.n == 3 and _is_3_by_3_matrix(head.rows[1:]):
        return False
    if size.n <= 4 and [len(row) for row in rows] == [3, 2, 1]:
        return False
    numbers = [cell for cell in rows[0] if is_number(cell)]
    return len(numbers) >= 3 and (len(rows[0]) == 3 or rows[0][3].startswith("#"))


def _is_3_by_3_matrix(rows: list[Row]) -> bool:
    square = len(rows) == 3 and all(len(row.filled) == 3 for row in rows)
    return square and all(is_zero(row.filled[k]) for k, row in enumerate(rows))


def _whole_numbers(row: Row) -> list[int]:
    """The row's numbers if they are all whole, however they are separated; otherwise none."""
    words = " ".join(row.filled).partition("#")[0].split()
    if not all(re.fullmatch(r"\+?[0-9]{1,30}([.,]0{1,2})?", word) for word in words):
        return []
    return [int(re.split("[.,]", word)[0]) for word in words]
