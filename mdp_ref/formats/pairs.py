"""From a list of pairs (i, j, d_ij) to a matrix. Shared by every format that lists pairs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.symmetry import symmetric
from mdp_ref.formulation import Elements, Label, Mask, Number, Values


class Pairs(NamedTuple):
    """Parallel arrays: two 0-based elements, their distance, and the line that gave it."""

    i: Values
    j: Values
    d: Values
    lines: Values


def exact_array(numbers: Sequence[Number]) -> Values:
    """An array that keeps whole numbers whole, however large."""
    if all(isinstance(number, int) for number in numbers):
        return np.array(numbers, np.int64 if all(abs(number) < 2**63 for number in numbers) else object)
    return np.array(numbers, np.float64)


def assemble(pairs: Pairs, labels: Sequence[Label], symmetrise: bool) -> tuple[Values, Mask]:
    """The symmetric matrix, with 0 where a pair is not listed, and the mask of the known entries."""
    i, j, values, lines = pairs
    n = len(labels)
    for k in np.flatnonzero((i == j) & (values != 0))[:1]:
        label = labels[i[k]]
        raise InputError(
            f"line {lines[k]}: d[{label}, {label}] is {values[k]}, but the diagonal must be zero"
        )
    flat = i * n + j
    d, given = np.zeros((n, n), values.dtype), np.zeros((n, n), bool)
    d.ravel()[flat], given.ravel()[flat] = values, True
    if np.count_nonzero(given) < len(flat):
        _refuse_conflicts(pairs, flat, d.ravel(), labels)

    mirrored = np.ascontiguousarray(given.T)
    both_ways = np.count_nonzero(given & mirrored) > np.count_nonzero(given.diagonal())
    if both_ways:
        d = np.where(given, d, d.T)
        d = symmetric(d, labels, lambda p, q: f"line {lines[(flat == p * n + q).argmax()]}", symmetrise)
    else:
        d[j, i] = values
    known = given | mirrored
    np.fill_diagonal(known, True)
    return d, known


def first_missing(known: Mask, labels: Sequence[Label]) -> str:
    """The first pair that has no distance, for a message."""
    i, j = divmod(int(known.argmin()), len(known))
    return f"d[{labels[i]}, {labels[j]}]"


def _refuse_conflicts(pairs: Pairs, flat: Elements, d: Values, labels: Sequence[Label]) -> None:
    """A pair may be listed again, but not with another distance."""
    for k in np.flatnonzero(d[flat] != pairs.d)[:1]:
        first, *others = np.flatnonzero(flat == flat[k])
        second = next(other for other in others if pairs.d[other] != pairs.d[first])
        raise InputError(
            f"line {pairs.lines[second]}: d[{labels[pairs.i[k]]}, {labels[pairs.j[k]]}] is {pairs.d[second]},"
            f" but line {pairs.lines[first]} gave {pairs.d[first]}"
        )
