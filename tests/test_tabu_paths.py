"""The optimised searches take the same paths as their definitions."""

import json

import pytest

from mdp_ref import Instance, StopRule, TabuParameters, load, solve, tlt
from mdp_ref.conformance.trace_writer import record_of
from mdp_ref.formulation import Solution
from mdp_ref.local_search.pair_swap import best_pair_swap
from mdp_ref.local_search.pruned_pair_swap import pairs_of, pruned_best_pair_swap
from mdp_ref.local_search.pruned_swap import contenders, promising_gain, pruned_best_swap
from mdp_ref.local_search.swap import best_swap
from mdp_ref.search import Random
from mdp_ref.tabu.lists import TabuLists, Tenures
from mdp_ref.tabu.neighbourhood import Neighbourhood
from mdp_ref.tabu.pruned_scan import pruned_scan
from mdp_ref.tabu.scan import full_scan
from spec.support import KINDS, events_of, random_elements, random_instance, small_instances
from tests import plain_tabu


def records(events):
    return [record for record in map(record_of, events) if record]


def tied_reals(seed):
    return Instance(random_instance("ties", 12, 5, seed).d * 0.1, 5)


@pytest.mark.parametrize("algorithm", ["t2l", "tst", "tlt"])
@pytest.mark.parametrize("seed", range(8))
def test_each_search_agrees_with_an_independent_program_step_by_step(algorithm, seed):
    n, m = [(12, 3), (18, 7), (26, 9), (24, 15)][seed % 4]
    instance = random_instance(("ties", "wide", "negative")[seed % 3], n, m, seed)
    settings = {"iterations": 150}
    if algorithm == "tlt":
        settings |= {
            "restart_c1": 4 + 3 * seed,
            "second_solutions": 1 + seed,
            "restart_c2": [None, 3][seed % 2],
        }
    ours = records(events_of(solve, instance, None, algorithm, **settings))
    *theirs, end = plain_tabu.trace(instance.d.tolist(), m, algorithm, **settings)
    for our, their in zip(ours, theirs, strict=True):
        assert their.items() <= json.loads(our.to_json()).items()
    result = solve(instance, None, algorithm, **settings)
    assert all(
        getattr(result, key) == end[key] for key in ("value", "best_iteration", "restarts", "iterations")
    )


def test_the_pruned_scan_finds_the_same_winner_and_second_from_any_state():
    seconds = aspirations = passes = 0
    for seed, instance in enumerate([*small_instances(400, most_n=30), *map(tied_reals, range(50))]):
        random, solution = Random(seed), Solution.of(instance, random_elements(instance, seed))
        lists = TabuLists(random.below(12, instance.n), Tenures(*random.below(12, 2).tolist()))
        best = solution.value + random.below(4).item() ** 3
        neighbourhood = Neighbourhood(solution, lists, 12, best)
        winner = full_scan(neighbourhood)
        assert pruned_scan(neighbourhood) == winner
        passes += winner is None
        if winner:
            second = full_scan(neighbourhood, winner)
            assert pruned_scan(neighbourhood, winner) == second
            seconds, aspirations = seconds + bool(second), aspirations + neighbourhood.is_tabu(winner)
    assert min(seconds, aspirations, passes) > 10


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("n", "m", "iterations", "options"),
    [
        (40, 12, 200, {}),
        (12, 5, 80, {"hash_memory": 30, "entry_tenure": 0, "exit_tenure": 0}),
        (12, 5, 25, {"neighbourhood": "pair-swap", "entry_tenure": 1, "exit_tenure": 1}),
        (8, 4, 25, {"neighbourhood": "pair-swap", "hash_memory": 9, "entry_tenure": 0, "exit_tenure": 0}),
    ],
)
def test_whole_runs_are_the_same_under_both_scans(kind, n, m, iterations, options):
    instance, stop = random_instance(kind, n, m, seed=7), StopRule(iterations)
    bounds = {"min_entry_tenure": 0, "min_exit_tenure": 0, "restart_c1": 10}
    full, pruned = (
        records(events_of(tlt, instance, TabuParameters(scan=scan, **bounds, **options), stop=stop))
        for scan in ("full", "pruned")
    )
    assert full == pruned
    assert {"move", "second", "restart"} <= {record.event for record in full}


def test_the_pruned_local_searches_find_the_same_moves():
    for seed, instance in enumerate([*small_instances(100, most_n=14), *map(tied_reals, range(20))]):
        solution = Solution.of(instance, random_elements(instance, seed))
        assert pruned_best_swap(solution) == best_swap(solution, solution.inside, solution.outside)
        assert pruned_best_pair_swap(solution, pairs_of(solution.inside), solution.outside) == best_pair_swap(
            solution
        )


def test_pruning_leaves_few_elements_of_a_good_solution():
    instance = load("matrizn500m200")
    solution = Solution.of(instance, solve(instance, algorithm="greedy").selected)
    sides = solution.inside, solution.outside
    leaving, entering = contenders(solution, *sides, promising_gain(solution, *sides))
    assert 0 < len(leaving) * len(entering) < 200 * 300 / 100
