"""Instances and solutions: validation, exactness and immutability."""

from fractions import Fraction

import numpy as np
import pytest

from mdp_ref import InputError, Instance, StopRule, TabuParameters, objective, solve, t2l, tlt
from mdp_ref.formulation import Solution
from mdp_ref.search import Random
from mdp_ref.search.events import Moved, Restarted
from spec.support import A2, events_of, optimum, random_instance, z


@pytest.mark.parametrize(
    ("distances", "m", "message"),
    [
        (A2.d, 0, "m must be a whole number from 1 to n = 7, not 0"),
        (A2.d, 8, "not 8"),
        (A2.d, 2.5, "not 2.5"),
        (A2.d, True, "not True"),
        ([[0, np.nan], [np.nan, 0]], 1, r"d\[0, 1\] is nan"),
        ([[0, 1], [np.inf, 0]], 1, r"d\[1, 0\] is inf"),
        ([[0, 1, 2], [1, 0, 3]], 1, r"shape is \(2, 3\)"),
        ([[0, 1], [1]], 1, "rows differ in length"),
        ([], 1, "not empty"),
        ([[0, 1], [2, 0]], 1, r"d\[0, 1\] is 1 but d\[1, 0\] is 2"),
        ([[0, 1e9], [1e9 + 1, 0]], 1, "not symmetric"),
        ([[0, 0.5], [0.501, 0]], 1, "not symmetric"),
        ([[0, 1], [1, 3]], 1, r"d\[1, 1\] is 3"),
        ([[0, "x"], [1, 0]], 1, r"d\[0, 1\] is 'x'"),
        ([[0, 1j], [1j, 0]], 1, "not a real number"),
        ([[0, 2**70], [2**70, 0]], 1, r"d\[0, 1\] is \d+: beyond"),
        (np.array([[0, 2**63], [2**63, 0]], np.uint64), 1, "overflow"),
        ([[0, 1e200], [1e200, 0]], 1, "overflow"),
        (np.ma.masked_equal([[0, 1], [1, 0]], 1), 1, "masked"),
    ],
)
def test_bad_input_is_refused_with_its_place(distances, m, message):
    with pytest.raises(InputError, match=message):
        Instance(distances, m)


def test_labels_must_be_one_each_and_distinct():
    with pytest.raises(InputError, match="3 labels for 7"):
        Instance(A2.d, labels="abc")
    with pytest.raises(InputError, match="'a' is used twice, at positions 0 and 6"):
        Instance(A2.d, labels="abcdefa")


def test_rounding_noise_is_averaged_away():
    d = Instance([[1e-17, 0.3], [0.1 + 0.2, 0]]).d
    assert d[0, 1] == d[1, 0] == pytest.approx(0.3) and d[0, 0] == 0
    assert Instance([[0, Fraction(1, 2)], [0.5, 0]]).d[0, 1] == 0.5


def test_an_instance_is_a_read_only_copy():
    given = np.array(A2.d)
    instance = Instance(given, 4)
    given[0, 1] = 99
    assert instance.d[0, 1] == 3 and given.flags.writeable
    with pytest.raises(ValueError, match="read-only"):
        instance.d[0, 1] = 99
    with pytest.raises(AttributeError):
        instance.m = 2
    assert (instance.with_m(2).m, instance.m) == (2, 4)


@pytest.mark.parametrize(
    ("kind", "base"),
    [(np.uint8, 240), (np.int32, 2**31 - 10), (np.float64, 2**24), (np.int64, 2**53), (bool, 0)],
)
@pytest.mark.parametrize("algorithm", ["t2l", "grasp", "fast"])
def test_whole_numbers_stay_exact(kind, base, algorithm):
    d = ((A2.d + base) * (A2.d != 0)).astype(kind)
    result = solve(d, 4, algorithm, iterations=30, seed=1)
    assert type(result.value) is int
    assert result.value == (6 if kind is bool else 32 + 6 * base) == optimum(Instance(d, 4))


@pytest.mark.parametrize(
    ("elements", "message"), [([0, 0], "twice"), ([7], "0 to 6"), ([-1], "0 to 6"), ([0.5], "0.5")]
)
def test_the_objective_takes_distinct_positions(elements, message):
    with pytest.raises(InputError, match=message):
        objective(A2, elements)


def test_a_swap_needs_its_elements_on_the_right_sides():
    with pytest.raises(ValueError, match="wrong side"):
        Solution.of(A2, [0, 1]).swap(2, 3)


@pytest.mark.parametrize("m", [2, 20])
def test_rounding_stays_far_below_the_tolerance_over_many_swaps(m):
    instance = random_instance("real", 40, m, seed=m)
    solution, worst = Solution.of(instance, range(m)), 0
    for p, q in zip(Random(1).below(m, 3000), Random(2).below(40 - m, 3000), strict=True):
        solution = solution.swap(solution.inside[p], solution.outside[q])
        worst = max(worst, abs(solution.value - z(instance, solution.elements)))
    assert 0 < worst < instance.tolerance / 4


@pytest.mark.parametrize("seed", range(4))
def test_tenths_follow_the_path_of_whole_numbers_so_rounding_never_counts(seed):
    whole = random_instance("negative", 25, 8, seed)
    parameters, stop = TabuParameters(restart_c1=30), StopRule(iterations=400)
    exact, real = (
        [(e.leaving, e.entering) for e in events_of(tlt, i, parameters, stop=stop, kinds=Moved | Restarted)]
        for i in (whole, Instance(whole.d / 10, 8))
    )
    assert exact == real
    assert t2l(whole).best_iteration == t2l(Instance(whole.d / 10, 8)).best_iteration
