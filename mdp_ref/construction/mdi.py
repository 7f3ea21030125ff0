"""§2.4.2: Most Distant Insertion."""

import numpy as np

from mdp_ref.construction.batch import Batch
from mdp_ref.construction.schedule import decimal, rounded
from mdp_ref.formulation import Values


def dsum(batch: Batch) -> Values:
    """Eq. 2.8: the distances within M_(c-1), plus those from it to the candidate j."""
    scores: Values = batch.values[:, np.newaxis] + batch.d_in
    return scores


def rcl_size(n: int, alpha: float) -> int:
    """α n, rounded, and at least 1."""
    return max(1, rounded(decimal(alpha) * n))


def mdi(batch: Batch, alpha: float) -> None:
    """Table 2.7, lines 6 to 19."""
    size = rcl_size(batch.instance.n, alpha)
    batch.add_from(batch.candidates)  # line 7: any element
    if not batch.is_complete:
        batch.add(batch.of_candidates(batch.d_in).argmax(axis=1))  # lines 8-12: the farthest from it
    while not batch.is_complete:
        batch.add_from(batch.top(dsum(batch), size))  # lines 14-19
