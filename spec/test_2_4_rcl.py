"""§2.4: the restricted candidate list by value, and reactive GRASP."""

from fractions import Fraction

import numpy as np
import pytest

from mdp_ref import Instance
from mdp_ref.construction.reactive import ReactiveSchedule
from mdp_ref.construction.threshold import randomised_greedy, threshold_rcl
from mdp_ref.search import Random
from spec.support import A2, assert_picks_follow, batch_of, encodes, small_instances, z


def rcl(instance, elements, alpha):
    return np.flatnonzero(threshold_rcl(batch_of(instance, elements=elements), alpha)).tolist()


@encodes("RCL")
def test_the_rcl_is_the_closed_interval_from_1_minus_alpha_times_g_max():
    # After {0, 4}, g is 9, 10, 5, 10 and 5 for the elements 1, 2, 3, 5 and 6.
    assert rcl(A2, [0, 4], 0) == [2, 5]
    assert rcl(A2, [0, 4], 0.1) == rcl(A2, [0, 4], 0.49) == [1, 2, 5]
    assert rcl(A2, [0, 4], 0.5) == [1, 2, 3, 5, 6]
    assert rcl(Instance([[0, 100, 71], [100, 0, 1], [71, 1, 0]], 2), [0], 0.29) == [1, 2]


@encodes("RCL")
@pytest.mark.parametrize("alpha", ["0", "0.3", "1"])
def test_each_step_draws_from_exactly_that_list(alpha):
    for seed, instance in enumerate(small_instances(15)):

        def literal(chosen, instance=instance):
            g = {
                i: z(instance, [*chosen, i]) - z(instance, chosen)
                for i in range(instance.n)
                if i not in chosen
            }
            least = Fraction(max(g.values())) - Fraction(alpha) * abs(Fraction(max(g.values())))
            return [i for i in g if g[i] >= least]

        assert_picks_follow(lambda batch: randomised_greedy(batch, float(alpha)), literal, instance, seed)


@encodes("RCL", erratum=True)
def test_as_printed_the_best_member_is_always_taken_so_alpha_would_do_nothing():
    batch = batch_of(A2, size=50, elements=[0])
    randomised_greedy(batch, 0.5)
    assert set(batch.picks[1].tolist()) == {2, 4, 5}  # d is 5, 7 and 4. As printed, always 4.


@encodes("reactive GRASP")
def test_probabilities_start_uniform_and_move_to_the_alphas_that_build_better():
    schedule = ReactiveSchedule([0.1, 0.9], period=20, exponent=2, random=Random(1))
    for iteration in range(1, 21):
        schedule.record({0.1: 100, 0.9: 50}[schedule.choose(iteration)])
        assert schedule.probabilities == [0.5, 0.5]

    draws = [schedule.choose(21) for _ in range(2000)]
    assert schedule.probabilities == [0.8, 0.2]  # As 1² to (1/2)².
    assert draws.count(0.1) == np.count_nonzero(Random(1).uniform(2020)[20:] < 0.8)


@encodes("reactive GRASP")
def test_negative_values_are_measured_from_the_lowest():
    schedule = ReactiveSchedule([0.1, 0.5, 0.9], period=30, exponent=1, random=Random(1))
    for iteration in range(1, 32):
        schedule.record({0.1: -10, 0.5: -25, 0.9: -30}[schedule.choose(iteration)])
    assert schedule.probabilities == [0.8, 0.2, 0]  # As 20 to 5 to 0.
