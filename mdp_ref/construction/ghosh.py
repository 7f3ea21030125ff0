"""§2.4.3: Ghosh's construction, which estimates what each candidate will add to the final z."""

from collections.abc import Iterator

import numpy as np

from mdp_ref.construction.batch import Batch
from mdp_ref.construction.sorted_rows import LargestSums
from mdp_ref.formulation import Values


def estimates(batch: Batch) -> Iterator[tuple[Values, Values]]:
    """Δz_L (Eq. 2.10) and Δz_U (Eq. 2.11) before each step k = 1, ..., m of an empty batch.

    They are D_in[i] plus the m - k smallest, or largest, distances from i to the other candidates.
    (Eq. 2.11 prints n - k for m - k.)
    """
    still_to_come = batch.instance.m - 1
    smallest = LargestSums(batch.tables.nearest, batch.size, still_to_come)  # of -d
    largest = LargestSums(batch.tables.farthest, batch.size, still_to_come)
    while not batch.is_complete:
        yield batch.d_in - smallest.sums, batch.d_in + largest.sums
        smallest.remove(batch.picks[-1], batch.candidates)
        largest.remove(batch.picks[-1], batch.candidates)


def blend(lower: Values, upper: Values, u: Values) -> Values:
    """Eq. 2.12: Δz' = (1 - u) Δz_L + u Δz_U, with one u for each construction."""
    blended: Values = (1 - u[:, np.newaxis]) * lower + u[:, np.newaxis] * upper
    return blended


def ghosh(batch: Batch) -> None:
    """At each step, draw u and insert the candidate of largest Δz'."""
    for lower, upper in estimates(batch):
        u = batch.run.random.uniform(batch.size)
        batch.add(batch.top(blend(lower, upper, u), 1).argmax(axis=1))
