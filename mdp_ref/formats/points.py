"""From a table of items to an instance: choosing the ids, the features and the metric."""

import re
from collections.abc import Sequence

import numpy as np

from mdp_ref.beyond.items import by_metric, items_instance
from mdp_ref.beyond.metrics import METRICS
from mdp_ref.errors import InputError
from mdp_ref.formats.features import LATITUDE, LONGITUDE, coordinates, features_for, is_categorical
from mdp_ref.formats.margins import check_unique
from mdp_ref.formats.reading import Reading, ReadOptions, Scatter, quoted
from mdp_ref.formats.table import ID_NAME, Column, Table
from mdp_ref.formulation import Label

AXIS_NAME = re.compile(r"[xyz]|(x|v|f|pc|dim|feature)[_ ]?\d+", re.IGNORECASE)
TOTAL = re.compile(r"(grand )?totale?s?:?|sum|somma|mean|average", re.IGNORECASE)


def read_points(
    table: Table, options: ReadOptions, labels: Sequence[Label] | None = None, guess_ids: bool = True
) -> Reading:
    """The instance of a table. `labels` name the rows unless a column of ids is chosen."""
    metric = options.metric or "euclidean"
    chosen = [table.column(name) for name in options.columns or ()]
    if options.id_column is not None:
        ids = None if options.id_column == "none" else table.column(options.id_column)
    else:
        ids = _guess_ids(table, chosen, metric, options) if guess_ids and labels is None else None
    if ids is not None:
        labels = _labels(table, ids)
        _refuse_totals(table, ids)

    columns = chosen or [column for column in table.columns if column is not ids and not _is_empty(column)]
    if not columns:
        raise InputError(f"{table.places[0]}: there is no column of features beside the ids")
    if metric == "haversine":
        columns = coordinates(columns)
    features = features_for(metric, table, columns, options)
    instance = items_instance(by_metric(METRICS[metric], features), len(table.places), labels)

    names = [
        column.name + " (categories)" * (metric == "gower" and is_categorical(table, column, options))
        for column in columns
    ]
    listed = ", ".join(names) if len(names) <= 8 else f"{', '.join(names[:3])}, ... ({len(names)} in all)"
    description = f"table of {instance.n} items; {metric} distance on {'standardised ' * options.standardise}"
    scatter = Scatter(features[:, ::-1], names[::-1]) if metric == "haversine" else Scatter(features, names)
    notes = [f"ids from column {ids.name!r}"] if ids is not None else []
    return Reading(instance, f"{description}columns {listed}", table.records(), scatter).noting(*notes)


def _guess_ids(table: Table, chosen: list[Column], metric: str, options: ReadOptions) -> Column | None:
    """The first column if it is text or is headed as ids; otherwise the first column of distinct names."""
    taken = [*chosen, *map(table.column, options.categorical or ())]
    spare = [c for c in table.columns if not _is_empty(c) and not any(c is other for other in taken)]
    if not spare or len(table.columns) == 1:
        return None
    first, n = spare[0], len(table.places)
    if first is table.columns[0]:
        categories = metric in ("gower", "hamming") and 2 * len(set(first.cells)) <= n
        if (table.has_header and ID_NAME.fullmatch(first.name.lower())) or (first.is_text and not categories):
            return first
        if not chosen and _could_be_ids(first, spare[1:], table):
            raise InputError(
                f"{table.places[0]}: the first column, {first.name!r}, could be ids or a feature:"
                " give --id-column 1 or --id-column none"
            )
    return next((column for column in spare if column.is_text and len(set(column.cells)) == n), None)


def _could_be_ids(first: Column, others: list[Column], table: Table) -> bool:
    """Whether a column of distinct whole numbers counts rows rather than measures them."""
    values = first.numbers
    if len(values) < 3 or not (values % 1 == 0).all() or values.min() < 0 or len(set(values)) < len(values):
        return False
    if table.has_header and any(name.fullmatch(first.name) for name in (AXIS_NAME, LATITUDE, LONGITUDE)):
        return False
    consecutive = np.ptp(values) == len(values) - 1
    rising = len(values) >= 5 and (np.diff(values) > 0).all()
    alone = all((column.numbers % 1 != 0).any() for column in others)
    return bool(consecutive or rising or (alone and (not table.has_header or values.min() >= 100)))


def _labels(table: Table, ids: Column) -> list[Label]:
    labels: list[Label] = list(ids.cells)
    for k in (k for k, label in enumerate(labels) if label == ""):
        raise InputError(f"{table.places[k]}: the id in column {ids.name!r} is empty (see --id-column)")
    check_unique(labels, table.places, "; choose another column with --id-column, or --id-column none")
    return labels


def _refuse_totals(table: Table, ids: Column) -> None:
    """A spreadsheet's last row often sums the others. As an item it would be the farthest of all."""
    if len(table.places) > 2 and TOTAL.fullmatch(str(ids.cells[-1])):
        for above, last in ((column.numbers[:-1], column.numbers[-1]) for column in table.columns):
            if last and np.isclose(last, [np.nansum(above), np.nansum(above) / len(above)], rtol=1e-2).any():
                raise InputError(
                    f"{table.places[-1]}: {quoted(ids.cells[-1])} sums up the rows above; remove it"
                )


def _is_empty(column: Column) -> bool:
    return not isinstance(column.cells, np.ndarray) and not any(column.cells)
