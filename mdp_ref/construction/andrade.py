"""§2.4.4: Andrade's construction, whose RCL ends at the first large drop in Δz."""

import numpy as np

from mdp_ref.construction.batch import Batch
from mdp_ref.formulation import Mask, Values


def scaled_delta_z(batch: Batch) -> Values:
    """Table 2.8, lines 1 to 8, times 2 n (k - 1) so that whole numbers stay whole.

    Δz is SDS, the mean distance to M_(k-1), if that exceeds MD, the mean distance to N, and k > m / 2.
    Otherwise it is the mean of the two. (Line 3 prints SD for MD, which SDS never exceeds.)
    """
    k = batch.count + 1
    sds, md = batch.instance.n * batch.d_in, (k - 1) * batch.tables.row_sums
    delta_z: Values = np.where(
        (sds > md + batch.instance.n * batch.instance.tolerance) & (k > batch.instance.m / 2),
        2 * sds,
        sds + md,
    )
    return delta_z


def build_list(batch: Batch) -> Mask:
    """Table 2.8: the top candidate, and each next one while its gap to the one before is below D.

    The printed lines 22 to 27 leave the top candidate out too if its gap is not below D.
    """
    n, m = batch.instance.n, batch.instance.m
    delta_z = batch.of_candidates(scaled_delta_z(batch))
    ranked = np.argsort(-delta_z, axis=1, kind="stable")  # line 9
    limit = n - m if m > n / 2 else m  # lines 10-14
    top = np.take_along_axis(delta_z, ranked[:, : limit + 1], axis=1)
    gaps = top[:, :-1] - top[:, 1:]
    mean_gap = gaps.sum(axis=1, keepdims=True) / max(limit, 1)  # lines 15-19
    kept = np.logical_and.accumulate(gaps < mean_gap - n * batch.instance.tolerance, axis=1)  # lines 22-27

    rcl = np.zeros_like(batch.candidates)
    np.put_along_axis(rcl, ranked[:, :1], True, axis=1)
    np.put_along_axis(rcl, ranked[:, 1 : limit + 1], kept, axis=1)
    return rcl


def andrade(batch: Batch) -> None:
    """Begin with one of the m elements of largest MD, then draw from `build_list` at each step."""
    batch.add_from(batch.top(batch.tables.row_sums, batch.instance.m))
    while not batch.is_complete:
        batch.add_from(build_list(batch))
