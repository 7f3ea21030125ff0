"""§2.4, "Restricted Candidate List": the randomised greedy construction, with an RCL by value."""

import sys

from mdp_ref.construction.batch import Batch
from mdp_ref.formulation import Mask


def threshold_rcl(batch: Batch, alpha: float) -> Mask:
    """The candidates whose g = D_in lies in [(1 - α) g_max, g_max].

    The interval's length is taken as α |g_max|, so that it is not empty when g_max is negative.
    """
    g = batch.of_candidates(batch.d_in)
    g_max = g.max(axis=1, keepdims=True)
    length = alpha * abs(g_max) * (1 + 2 * sys.float_info.epsilon)  # 0.29 * 100 is just below 29.
    rcl: Mask = batch.candidates & (g_max - g <= length + batch.instance.tolerance)
    return rcl


def randomised_greedy(batch: Batch, alpha: float) -> None:
    """From M = ∅, where every g is 0, insert a random member of the RCL m times."""
    while not batch.is_complete:
        batch.add_from(threshold_rcl(batch, alpha))
