"""MDPLIB's text format: a line "n m", then a line "i j d" for each pair."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.cells import Row
from mdp_ref.formats.grid import Grid
from mdp_ref.formats.limits import check_matrix_n
from mdp_ref.formats.numerals import is_number
from mdp_ref.formats.pairs import Pairs, assemble, first_missing
from mdp_ref.formats.reading import Reading, ReadOptions, quoted
from mdp_ref.formats.triples import Triples, read_triples
from mdp_ref.formulation import Instance, Mask


class Size(NamedTuple):
    """What a first line of "n" or "n m" says."""

    n: int
    m: int | None
    line: int


def mdplib_lines(instance: Instance) -> Iterator[str]:
    """The file for an instance, 0-based. Real values are written so that they read back the same."""
    yield f"{instance.n}\n" if instance.stated_m is None else f"{instance.n} {instance.m}\n"
    for i, row in enumerate(instance.d):
        yield "".join(f"{i} {j} {d}\n" for j, d in enumerate(row[i + 1 :].tolist(), i + 1))


def read_mdplib(text: str, size: Size, style: Grid, options: ReadOptions) -> Reading:
    """Read the lines after the header. They may be 1-based, sparse, or followed by coordinates."""
    options.refuse_table_options("an MDPLIB file")
    n = size.n
    check_matrix_n(n, f"line {size.line}")
    triples, after = read_triples(text, size.line + 1, style, most_after=n + 1)
    count = _count_pairs(triples, after, n)
    notes = ["coordinates ignored"] if after or count < len(triples.d) else []
    triples = triples.until(count)

    base = _index_base(triples, n, options)
    labels = range(base, base + n)
    i, j = (column.astype(np.int32, copy=False) - base for column in (triples.i, triples.j))
    d, known = assemble(Pairs(i, j, triples.d, triples.lines), labels, options.symmetrise)
    if missing := (known.size - np.count_nonzero(known)) // 2:
        if not options.sparse and _stops_early(known):
            raise InputError(
                f"line {triples.lines[-1] if count else size.line}: the file ends before"
                f" {first_missing(known, labels)}, with {missing} of {n * (n - 1) // 2} pairs missing:"
                " it looks cut short (--sparse takes them as 0)"
            )
        notes.append(f"{missing} of {n * (n - 1) // 2} pairs not listed, taken as 0")
    return Reading(Instance(d, size.m, labels=labels), f"MDPLIB pairs, {base}-based").noting(*notes)


def unexpected(row: Row, expected: str) -> InputError:
    """The error for a line that does not belong."""
    return InputError(f"line {row.line}: unexpected {quoted(' '.join(row.filled))}; expected {expected}")


def _count_pairs(triples: Triples, after: list[Row], n: int) -> int:
    """How many of the triples are pairs. All that may follow them is n lines of coordinates."""
    count, dense = len(triples.d), n * (n - 1) // 2
    if after:
        alike = all(len(row.cells) == len(after[0].cells) and all(map(is_number, row.cells)) for row in after)
        if len(after) != n or not alike or count == 0:
            raise unexpected(after[0], 'a pair and its distance, "i j d"')
    elif count == dense + n and not (triples.i == triples.j)[:dense].any():
        return count if _are_elements(triples, 0, n)[dense:].all() else dense
    return count


def _are_elements(triples: Triples, least: int, most: int) -> Mask:
    fine = np.ones(len(triples.d), bool)
    for column in (triples.i, triples.j):
        fine &= (column >= least) & (column <= most)
        if column.dtype.kind == "f":
            fine &= column % 1 == 0
    return fine


def _index_base(triples: Triples, n: int, options: ReadOptions) -> int:
    """0 if element 0 is named and 1 if element n is. Every index is checked against it."""
    base = options.index_base
    if base is None:
        base = 0 if len(triples.d) == 0 or (triples.i == 0).any() or (triples.j == 0).any() else 1
    for k in np.flatnonzero(~_are_elements(triples, base, base + n - 1))[:1]:
        raise InputError(
            f"line {triples.lines[k]}: the pair {triples.i[k]:g} {triples.j[k]:g} is not among"
            f" the {n} elements, {base} to {base + n - 1}"
        )
    if options.index_base is None and base == 1 and max(triples.i.max(), triples.j.max()) < n:
        raise InputError(
            f"line {triples.lines[-1]}: the file ends without naming element 0 or {n}, so it is cut short"
            " or could count from 0 or from 1: give --index-base 0 or --index-base 1"
        )
    return base


def _stops_early(known: Mask) -> bool:
    """Whether the pairs are just the beginning of a full list, by rows of either triangle."""
    lower = np.tri(len(known), k=-1, dtype=bool)
    return any(not listed[listed.argmin() :].any() for listed in (known[lower.T], known[lower]))
