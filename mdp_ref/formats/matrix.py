"""Distance matrices written out in rows: full or triangular, with or without labels."""

import re
from collections.abc import Sequence

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import Row
from mdp_ref.formats.grid import Grid
from mdp_ref.formats.margins import Margins, check_unique, find_margins
from mdp_ref.formats.numerals import MISSING, parse_all, parse_finite
from mdp_ref.formats.pairs import exact_array
from mdp_ref.formats.reading import Reading, ReadOptions, quoted
from mdp_ref.formats.square import AS_POINTS, looks_cut_short, looks_like_matrix, read_square
from mdp_ref.formulation import Instance, Label, Values

BLANK = MISSING - {"nan"}


def read_matrix(grid: Grid, options: ReadOptions, certain: bool) -> Reading | None:
    """The grid as a matrix. None if it is not `certain` to be one and does not look like one."""
    margins = find_margins(grid.rows, options.header)
    if not margins.body:
        return None
    certain = certain or margins.agree or options.symmetrise
    if len(margins.body) > 2 * max(len(row.cells) for row in margins.body) + 2 and not certain:
        return None
    filled = [
        Row(row.line, [cell for cell in row.cells if cell.lower() not in BLANK]) for row in margins.body
    ]
    counts = [len(row.cells) for row in filled]
    rising = list(range(min(counts), min(counts) + len(counts)))
    if min(counts) <= 1 and (len(counts) > 1 or certain) and counts in (rising, rising[::-1]):
        return _triangle(margins._replace(body=filled), counts == rising, grid.decimal, certain)
    if len(counts) > 2 and counts == rising[::-1]:
        raise InputError(f"line {filled[-1].line}: the triangular matrix stops here: it looks cut short")
    return _full(margins, grid.decimal, options, certain)


def _triangle(margins: Margins, lower: bool, decimal: str, certain: bool) -> Reading:
    rows = [_numbers(row, decimal) for row in margins.body if row.cells]
    has_empty_row = len(rows) < len(margins.body)
    named = len(margins.row_labels or ()) == len(rows) and not margins.header
    with_diagonal = not has_empty_row and (named or not any(row[-1 if lower else 0] for row in rows))
    if not (certain or with_diagonal or margins.header or margins.row_labels) and (
        doubt := _doubt(rows, lower)
    ):
        raise InputError(
            f"line {margins.body[-1].line}: {doubt}; if these are all distances, give --format matrix"
        )
    n = len(rows) + (not with_diagonal)
    labels = _labels(margins, n, lower)
    d = np.zeros((n, n), np.result_type(np.int64, *{row.dtype for row in rows}))
    for k, row in enumerate(rows):
        if lower:
            d[k + n - len(rows), : len(row)] = row
        else:
            d[k, n - len(row) :] = row
    for i in np.flatnonzero(d.diagonal())[:1]:
        raise InputError(f"line {margins.body[i].line}: the diagonal must be zero, but has {d[i, i]:g}")
    return Reading(Instance(d + d.T, labels=labels), f"{'lower' if lower else 'upper'} triangular matrix")


def _doubt(rows: Sequence[Values], lower: bool) -> str | None:
    """What else a bare triangle without a diagonal could be."""
    real = any(row.dtype.kind == "f" for row in rows)
    if len(rows) == 2 and rows[1].tolist() in ([0, 1], [1, 2], [0], [1]) and not real:
        return 'it looks like a size line and an "i j d" that was cut short'
    if real and all(row[-1 if lower else 0] == 1 == abs(row).max() for row in rows):
        return "each row has a 1 where the diagonal would be, as similarities do"
    counting = list(range(1, len(rows) + 1))
    if len(rows) > 3 and ([row[0] for row in rows] == counting or (real and rows[0].tolist() == counting)):
        return "the first row or column counts 1, 2, 3, as labels do"
    return None


def _full(margins: Margins, decimal: str, options: ReadOptions, certain: bool) -> Reading | None:
    body, n = margins.body, len(margins.body)
    width = max(len(body[0].cells), len(margins.header.cells) if margins.header else 0)
    if margins.header and margins.row_labels and sorted(margins.header.cells) == sorted(margins.row_labels):
        order = np.argsort(margins.header.cells)[np.argsort(np.argsort(margins.row_labels))]
        if all(len(row.cells) == n for row in body):
            body = [Row(row.line, [row.cells[k] for k in order]) for row in body]
            margins = margins._replace(header=Row(margins.header.line, margins.row_labels))
    body = [_with_diagonal(row, k) for k, row in enumerate(body)] if width == n else body
    if not certain and not _resembles_matrix(margins._replace(body=body), width, decimal):
        return None

    advice = "" if certain else f"; if it is no matrix, give {AS_POINTS}"
    for row in body:
        if len(row.cells) != width:
            raise InputError(f"line {row.line}: the row has {len(row.cells)} values, not {width}{advice}")
    if n != width:
        raise InputError(
            f"line {body[-1].line}: the matrix is not square: it has {n} rows of {width} values{advice}"
        )
    d = np.array([_numbers(row, decimal) for row in body])
    return read_square(d, _labels(margins, n), lambda i: f"line {body[i].line}", options, certain)


def _resembles_matrix(margins: Margins, width: int, decimal: str) -> bool:
    """Whether to read on, and report any flaw, rather than take the rows for items."""
    body = margins.body
    block = np.full((len(body), width), np.nan)
    for values, row in zip(block, body, strict=True):
        values[: len(row.cells)] = parse_all(row.cells[:width], decimal)
    k = min(block.shape)
    holes = ~np.isfinite(block)
    if k == 0 or 2 * holes.sum() > block.size or holes.all(axis=0).any():
        return False
    block[holes] = 0
    block[:k, :k][holes[:k, :k].T] = 0
    if len(body) != width:
        return looks_cut_short(block)
    return margins.header is None or (k > 1 and looks_like_matrix(block))


def _with_diagonal(row: Row, k: int) -> Row:
    """Let a blank on the diagonal stand for 0."""
    if len(row.cells) <= k or row.cells[k].lower() not in BLANK:
        return row
    return Row(row.line, [*row.cells[:k], "0", *row.cells[k + 1 :]])


def _numbers(row: Row, decimal: str) -> Values:
    values = parse_all(row.cells, decimal)
    if not (abs(values) < 2**53).all():
        return exact_array([parse_finite(cell, decimal, row.line) for cell in row.cells])
    return values.astype(np.int64) if (values == np.rint(values)).all() else values


def _labels(margins: Margins, n: int, lower: bool = False) -> Sequence[Label]:
    """The labels, which must be the same in the header and in the first column."""
    header, rows = margins.header, margins.row_labels
    columns = header.filled if header else None
    if rows is not None:
        check_unique(rows, [f"line {row.line}" for row in margins.body])
    if header and columns:
        check_unique(columns, [f"line {header.line}, label {k}" for k in range(1, len(columns) + 1)])
    if rows and columns and len(rows) == n - 1:  # A triangle without its diagonal omits one row.
        rows = [columns[0], *rows] if lower else [*rows, columns[-1]]
    if header and rows and columns:
        facing = rows if lower or len(columns) >= n else rows[1:]
        generic = not set(rows) & set(columns)  # Such as V1, V2, ... above named rows.
        for row, column in zip(facing, columns, strict=False):
            if _bare(row) != _bare(column) and not generic:
                raise InputError(f"line {header.line}: column {quoted(column)} faces row {quoted(row)}")
    labels = max(rows or [], columns or [], key=len) or range(n)
    if len(labels) != n:
        raise InputError(f"line {margins.body[-1].line}: the matrix has {n} rows, but {len(labels)} labels")
    return labels


def _bare(label: str) -> str:
    """R turns a column's "New York" into "New.York"."""
    return re.sub(r"\W", ".", label)
