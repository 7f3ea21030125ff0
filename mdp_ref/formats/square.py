"""Deciding whether a block of numbers is a distance matrix or a table of points."""

from collections.abc import Callable, Sequence

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formats.reading import Reading, ReadOptions
from mdp_ref.formats.symmetry import asymmetric_pair, describe_asymmetry, symmetric
from mdp_ref.formulation import Instance, Label, Values
from mdp_ref.formulation.validation import ROUNDING

AS_POINTS = "--format points to take each row as a point"


def has_zero_diagonal(d: Values) -> bool:
    """Whether the diagonal is zero, to within rounding for real values."""
    return _first_nonzero_diagonal(d) is None


def looks_like_matrix(d: Values) -> bool:
    """Whether a square block has a matrix's zero diagonal or its symmetry."""
    return has_zero_diagonal(d) or asymmetric_pair(d) is None


def looks_cut_short(block: Values) -> bool:
    """Whether a block that is not square begins as a distance matrix does."""
    k = min(block.shape)
    corner = block[:k, :k]
    enough = k >= 3 or block.shape[1] > k == 2
    return enough and bool(corner.any()) and has_zero_diagonal(corner) and asymmetric_pair(corner) is None


def read_square(
    d: Values, labels: Sequence[Label], place: Callable[[int], str], options: ReadOptions, certain: bool
) -> Reading:
    """Read a square block as a matrix. Unless `certain` that it is one, a flaw is reported as a doubt."""
    certain = certain or options.symmetrise or options.format == "matrix"
    if (i := _first_nonzero_diagonal(d)) is not None:
        flaw = f"{place(i)}: d[{labels[i]}, {labels[i]}] is {d[i, i]:g}, but a matrix's diagonal must be zero"
        raise InputError(flaw if certain else f"{flaw}; if this square table is no matrix, give {AS_POINTS}")
    d = d.copy()
    np.fill_diagonal(d, 0)
    one_sided = len(d) > 2 and np.triu(d).any() != np.tril(d).any()
    if certain and one_sided and not options.symmetrise:
        return Reading(Instance(d + d.T, labels=labels), "triangular matrix, padded with zeros")
    if not certain and (asymmetry := describe_asymmetry(d, labels, lambda i, j: place(i))):
        triangle = "--format matrix to mirror its one triangle, " if one_sided else ""
        raise InputError(
            f"this square table could be an asymmetric matrix or points: {asymmetry};"
            f" give {triangle}--symmetrise to average such pairs, or {AS_POINTS}"
        )
    averaged = symmetric(d, labels, lambda i, j: place(i), options.symmetrise)
    notes = [] if averaged is d else ["d_ij and d_ji averaged"]
    return Reading(Instance(averaged, labels=labels), "full matrix").noting(*notes)


def _first_nonzero_diagonal(d: Values) -> int | None:
    for i in np.flatnonzero(d.diagonal()).tolist():
        if d.dtype.kind != "f" or abs(d[i, i]) > ROUNDING * np.median(abs(d[i])):
            return int(i)
    return None
