"""Chapter 5: four proposals that the thesis leaves untried. All are off by default."""

from itertools import combinations

import pytest

from mdp_ref import StopRule, TabuParameters, load, t2l, tlt
from mdp_ref.construction.greedy import greedy_solution
from mdp_ref.formulation import Move
from mdp_ref.search.events import Constructed, Moved, Restarted, SecondFound, Started
from mdp_ref.tabu.neighbourhood import Scanned
from spec.support import A2, encodes, events_of, neighbours, random_instance, z


def path(instance, parameters, iterations):
    """Each solution from which an iteration made a move."""
    seen = events_of(t2l, instance, parameters, stop=StopRule(iterations=iterations))
    moved = {event.iteration for event in seen if isinstance(event, Moved)}
    return [e.neighbourhood.solution.members for e in seen if isinstance(e, Scanned) and e.iteration in moved]


@encodes("hashed memory")
def test_without_lists_the_search_cycles_and_a_memory_of_k_hashes_forbids_cycles_up_to_k():
    def revisits(size):
        solutions = path(A2, TabuParameters(entry_tenure=0, exit_tenure=0, hash_memory=size), 30)
        return {j - i for i, j in combinations(range(len(solutions)), 2) if solutions[i] == solutions[j]}

    assert min(revisits(0)) == 2
    assert min(revisits(6)) == 7
    assert revisits(100) == set()


@encodes("restart by local search")
def test_the_restart_goes_to_the_second_solution_that_is_best_after_a_short_descent():
    instance = load("silva-n30-m8-s3")
    parameters = TabuParameters(restart_c1=40, restart_lookahead=2)
    seen = events_of(tlt, instance, parameters, stop=StopRule(iterations=120))
    restart = next(event for event in seen if isinstance(event, Restarted))
    before = {event.iteration: event.neighbourhood.solution for event in seen if isinstance(event, Scanned)}
    seconds = [e for e in seen if isinstance(e, SecondFound) and e.iteration < restart.iteration]
    stored = sorted(seconds, key=lambda second: -second.value)[:15]

    def outlook(second):
        elements = before[second.iteration].after(Move(second.leaving, second.entering, 0)).elements
        for _ in range(2):
            elements = max([elements, *neighbours(instance, elements, 1)], key=lambda s: z(instance, s))
        return z(instance, elements)

    assert restart.stored_at == max(stored, key=outlook).iteration != stored[0].iteration


@encodes("GRASP start")
@pytest.mark.parametrize("construction", ["kld", "kld-adaptive", "mdi", "ghosh", "andrade"])
def test_any_construction_can_replace_the_greedy_start(construction):
    instance, parameters = load("matrizn100m10"), TabuParameters(construction=construction)
    built, started = events_of(
        t2l, instance, parameters, stop=StopRule(iterations=0), seed=1, kinds=Constructed | Started
    )
    assert started.selected == built.selected != greedy_solution(instance).elements


@encodes("pair-swap neighbourhood")
def test_each_move_is_the_best_admissible_exchange_of_two_for_two():
    instance, changed = random_instance("wide", 14, 6, seed=4), {}
    parameters = TabuParameters(neighbourhood="pair-swap", entry_tenure=2, exit_tenure=1)
    s = set(greedy_solution(instance).elements)
    best = z(instance, s)
    for k, move in enumerate(
        events_of(t2l, instance, parameters, stop=StopRule(iterations=20), kinds=Moved), 1
    ):
        banned = {i for i in changed if k - changed[i] <= (1 if i in s else 2)}
        admissible = [
            t for t in map(set, neighbours(instance, s, 2)) if not (s ^ t) & banned or z(instance, t) > best
        ]
        s = s - set(move.leaving) | set(move.entering)
        assert s == max(admissible, key=lambda t: z(instance, t))
        best, changed = max(best, move.value), changed | dict.fromkeys(move.leaving + move.entering, k)
    assert k == 20
