"""§2.4.3: Ghosh's construction."""

from itertools import combinations

import numpy as np

from mdp_ref.construction.ghosh import blend, estimates, ghosh
from mdp_ref.search import Random
from spec.support import A2, batch_of, encodes, random_elements, same, small_instances, top


def literal(instance, chosen, i, first_rank, last_rank):
    """Σ d_ij over M_(k-1), plus the r-th largest distances from i to Q_ik for the ranks given."""
    d = instance.d[i].tolist()
    ranked = sorted((d[j] for j in range(instance.n) if j not in chosen and j != i), reverse=True)
    return sum(d[j] for j in chosen) + sum(ranked[r - 1] for r in range(first_rank, last_rank + 1))


def literal_estimates(instance, chosen, i):
    n, m, k = instance.n, instance.m, len(chosen) + 1
    return literal(instance, chosen, i, n - m + 1, n - k), literal(instance, chosen, i, 1, m - k)


def estimates_along(instance, order):
    batch = batch_of(instance)
    for element, (lower, upper) in zip(order, estimates(batch), strict=False):
        yield lower[0].tolist(), upper[0].tolist()
        batch.add(np.array([element]))


@encodes("Eq. 2.10", "Eq. 2.11")
def test_the_estimates_add_the_m_minus_k_smallest_or_largest_distances():
    _, (lower, upper) = estimates_along(A2, [4, 0])  # k = 2, after element 4
    assert (lower[0], upper[0]) == (7 + 1 + 3, 7 + 5 + 4)

    for seed, instance in enumerate(small_instances(20)):
        order = random_elements(instance, seed)
        for c, (lower, upper) in enumerate(estimates_along(instance, order)):
            for i in set(range(instance.n)) - set(order[:c]):
                assert all(map(same, (lower[i], upper[i]), literal_estimates(instance, order[:c], i)))


@encodes("Eq. 2.11", erratum=True)
def test_as_printed_the_upper_estimate_is_the_whole_row_and_ignores_the_partial_solution():
    printed = literal(A2, [4], 0, 1, A2.n - 2)
    contributions = [A2.d[0, [4, *rest]].sum() for rest in combinations([1, 2, 3, 5, 6], 2)]
    assert printed == A2.d[0].sum() == 23
    assert literal_estimates(A2, [4], 0) == (min(contributions), max(contributions)) == (11, 16)


@encodes("Eq. 2.12")
def test_each_step_draws_one_u_and_takes_the_best_blend():
    assert blend(np.array([[11]]), np.array([[16]]), np.array([0.25])) == 12.25

    for seed, instance in enumerate(small_instances(20)):
        if instance.d.max() > 2**30:
            continue  # There the blend's own rounding decides ties.
        batch, draws = batch_of(instance, size=3, seed=seed), Random(seed)
        ghosh(batch)
        for c in range(instance.m):
            for order, u in zip(np.array(batch.picks).T.tolist(), draws.uniform(3).tolist(), strict=True):
                pairs = {
                    i: literal_estimates(instance, order[:c], i)
                    for i in range(instance.n)
                    if i not in order[:c]
                }
                assert [order[c]] == top({i: (1 - u) * low + u * high for i, (low, high) in pairs.items()}, 1)
