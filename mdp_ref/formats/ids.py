"""Finding the columns of a table that name its rows rather than describe them."""

import re
from collections.abc import Sequence

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.features import LATITUDE, LONGITUDE
from mdp_ref.formats.margins import check_unique
from mdp_ref.formats.reading import quoted
from mdp_ref.formats.table import Column, Table, is_id_heading
from mdp_ref.formulation import Label

AXIS_NAME = re.compile(r"[xyz]|(x|v|f|pc|dim|feature)[_ ]?\d+", re.IGNORECASE)
SUMMARY = re.compile(r"(grand )?totale?s?:?|sum|somma|mean|average", re.IGNORECASE)


def is_headed_as_ids(table: Table, column: Column) -> bool:
    """Whether its heading says that it holds ids, and its cells could be ids."""
    plausible = column.is_text or column.is_whole
    heading = is_id_heading(column.name) and (bool(column.name) or column is table.columns[0])
    return table.has_header and heading and plausible and column.is_distinct


def guess_ids(
    table: Table, spare: Sequence[Column], allows_categories: bool, may_doubt: bool
) -> Column | None:
    """The first column if it is text or headed as ids; otherwise the first that is so and has no repeats.

    `spare` are the columns that the options have no other use for. Bare row numbers, as R and
    pandas write them, count only if there is nothing better.
    """
    if not spare or len(table.columns) == 1:
        return None
    first = spare[0]
    possible = [c for c in spare if (c.is_words and c.is_distinct) or is_headed_as_ids(table, c)]
    if first is not table.columns[0]:
        return possible[0] if possible else None
    later = [column for column in possible if column is not first]
    if table.has_header and is_id_heading(first.name):
        return later[0] if later and first.name in ("", "Unnamed: 0") and not first.is_text else first
    categories = allows_categories and 2 * len(set(first.cells)) <= len(table.places)
    if first.is_words and not categories:
        return first
    if may_doubt and _could_be_ids(first, spare[1:], table):
        raise InputError(
            f"{table.places[0]}: the first column, {first.name!r}, could be ids or a feature:"
            " give --id-column 1 or --id-column none"
        )
    return later[0] if later else None


def labels_in(table: Table, ids: Column) -> list[Label]:
    """A column's cells as labels: none empty, none twice, and none that of a row of totals."""
    labels: list[Label] = list(ids.cells)
    for k in (k for k, label in enumerate(labels) if label == ""):
        raise InputError(f"{table.places[k]}: the id in column {ids.name!r} is empty (see --id-column)")
    check_unique(labels, table.places, "; choose another column with --id-column, or --id-column none")
    for k in range(max(2, len(labels) - 5), len(labels)):
        if SUMMARY.fullmatch(str(labels[k])) and any(_sums_up(column, k) for column in table.columns):
            raise InputError(f"{table.places[k]}: {quoted(labels[k])} sums up the rows above; remove it")
    return labels


def _sums_up(column: Column, k: int) -> bool:
    total, cell = np.nansum(column.numbers[:k]), column.numbers[k]
    return bool(cell and np.isclose(cell, [total, total / k], rtol=1e-2).any())


def _could_be_ids(first: Column, others: Sequence[Column], table: Table) -> bool:
    """Whether a column of distinct whole numbers counts rows rather than measures them."""
    values = first.numbers
    if len(values) < 3 or not first.is_whole or values.min() < 0 or not first.is_distinct:
        return False
    if table.has_header and any(name.fullmatch(first.name) for name in (AXIS_NAME, LATITUDE, LONGITUDE)):
        return False
    consecutive = np.ptp(values) == len(values) - 1
    rising = (len(values) >= 5 or values.min() >= 100) and (np.diff(values) > 0).all()
    only_whole_column = not any(column.is_whole for column in others)
    return bool(
        consecutive or rising or (only_whole_column and (not table.has_header or values.min() >= 100))
    )
