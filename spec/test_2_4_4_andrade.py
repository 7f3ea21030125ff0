"""§2.4.4: Andrade's construction."""

from fractions import Fraction

import numpy as np

from mdp_ref.construction.andrade import andrade, build_list, scaled_delta_z
from spec.support import A2, assert_picks_follow, batch_of, encodes, random_elements, small_instances, top


def sd(instance, i):
    return sum(map(Fraction, instance.d[i].tolist()))


def sds(instance, chosen, i):
    return sum(Fraction(instance.d.item(i, j)) for j in chosen) / len(chosen)


def delta_z(instance, chosen):
    """Table 2.8, lines 1 to 8."""
    scores, k = {}, len(chosen) + 1
    for i in sorted(set(range(instance.n)) - set(chosen)):
        mean, md = sds(instance, chosen, i), sd(instance, i) / instance.n
        scores[i] = mean if mean > md and k > instance.m / 2 else (mean + md) / 2
    return scores


def literal_list(instance, chosen, as_printed=False):
    """Table 2.8, lines 9 to 28."""
    scores = delta_z(instance, chosen)
    ranked = sorted(scores, key=lambda i: -scores[i])
    limit = instance.n - instance.m if instance.m > instance.n / 2 else instance.m
    gaps = [scores[ranked[i]] - scores[ranked[i + 1]] for i in range(limit)]
    restricted = [] if as_printed else [ranked[0]]
    for i in range(limit):
        if not gaps[i] < sum(gaps) / limit:
            break
        restricted.append(ranked[i if as_printed else i + 1])
    return sorted(restricted)


@encodes("SD and MD")
def test_the_first_element_is_one_of_the_m_with_the_largest_mean_distance():
    batch = batch_of(A2, size=60)
    andrade(batch)
    assert batch.tables.row_sums.tolist() == [23, 20, 30, 14, 30, 25, 20]
    assert set(batch.picks[0].tolist()) == {0, 2, 4, 5}


@encodes("Table 2.8")
def test_delta_z_is_the_mean_of_sds_and_md_and_later_sds_alone_if_that_is_larger():
    assert scaled_delta_z(batch_of(A2, elements=[4]))[0, 0] == 14 * Fraction(7 + Fraction(23, 7), 2)
    assert scaled_delta_z(batch_of(A2, elements=[4, 0]))[0, 2] == 28 * Fraction(5 + 5, 2)

    for seed, instance in enumerate(small_instances(20)):
        chosen = random_elements(instance, seed, count=1 + seed % (instance.m - 1))
        scaled = scaled_delta_z(batch_of(instance, elements=chosen))[0].tolist()
        for i, score in delta_z(instance, chosen).items():
            assert abs(scaled[i] - 2 * instance.n * len(chosen) * score) < 1e-9


@encodes("Table 2.8")
def test_the_list_runs_from_the_top_to_the_first_gap_that_is_not_below_the_mean():
    # After {4, 0}, Δz is 5, 5, 4.5 and 2.68 for 2, 5, 1 and 6. The gaps 0, 0.5 and 1.82 have mean 0.77.
    assert np.flatnonzero(build_list(batch_of(A2, elements=[4, 0]))).tolist() == [1, 2, 5]

    for seed, instance in enumerate(small_instances(30)):

        def literal(chosen, instance=instance):
            if not chosen:
                return top({i: sd(instance, i) for i in range(instance.n)}, instance.m)
            return literal_list(instance, chosen)

        assert_picks_follow(andrade, literal, instance, seed)


@encodes("Table 2.8", erratum=True)
def test_as_printed_line_3_never_holds():
    candidates = [1, 2, 3, 5, 6]
    assert [i for i in candidates if sds(A2, [4, 0], i) > sd(A2, i)] == []
    assert [i for i in candidates if sds(A2, [4, 0], i) > sd(A2, i) / A2.n] == [1, 2, 3, 5]


@encodes("Table 2.8", erratum=True)
def test_as_printed_the_list_is_empty_when_the_best_candidate_stands_out():
    assert literal_list(A2, [0], as_printed=True) == []
    assert np.flatnonzero(build_list(batch_of(A2, elements=[0]))).tolist() == [4]
