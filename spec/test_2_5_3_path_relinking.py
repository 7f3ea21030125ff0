"""§2.5.3: GRASP with path relinking."""

import math

import pytest

from mdp_ref import PathRelinkingParameters, StopRule, grasp_pr
from mdp_ref.formulation import Solution
from mdp_ref.path_relinking.elite import EliteSet
from mdp_ref.path_relinking.relinking import best_swap_towards, path_relinking
from mdp_ref.search import Random, Run
from mdp_ref.search.events import Constructed, Descended, Evaluated, Relinked, RelinkStarted
from spec.support import A2, encodes, events_of, random_elements, random_instance, z

INSTANCE = random_instance("negative", 16, 6, seed=2)


def walk(instance, solution, elite, relink):
    seen = []
    run = Run("spec", instance, observer=seen.append)
    best = path_relinking(Solution.of(instance, solution), Solution.of(instance, elite), relink, run)
    return best, seen[0], seen[1:]


@encodes("Table 2.10")
@pytest.mark.parametrize(
    ("relink", "start", "values"),
    [
        ("backward", {0, 2, 4, 5}, [31, 24, 12]),
        ("forward", {0, 1, 3, 6}, [24, 31, 32]),
        ("mixed", {0, 2, 4, 5}, [31, 24, 24]),
    ],
)
def test_the_three_strategies_on_table_a2(relink, start, values):
    best, started, steps = walk(A2, [0, 1, 3, 6], [0, 2, 4, 5], relink)  # Worth 12 and 32.
    assert set(started.initial) == start
    assert [step.value for step in steps] == values
    assert best.value == 32


@encodes("Table 2.10")
@pytest.mark.parametrize("relink", ["backward", "forward", "mixed"])
def test_each_step_is_the_best_swap_towards_the_guide_and_the_best_on_the_path_is_kept(relink):
    for seed in range(15):
        ends = random_elements(INSTANCE, seed), random_elements(INSTANCE, seed + 100)
        best, started, steps = walk(INSTANCE, *ends, relink)
        initial, guide = set(started.initial), set(started.guide)
        for step in steps:
            options = [initial - {p} | {q} for p in initial - guide for q in guide - initial]
            initial = initial - set(step.leaving) | set(step.entering)
            assert initial in options
            assert step.value == z(INSTANCE, initial) == max(z(INSTANCE, s) for s in options)
            if relink == "mixed":
                initial, guide = guide, initial
        assert initial == guide
        assert best.value == max(*(z(INSTANCE, end) for end in ends), *(step.value for step in steps))


@encodes("Table 2.10", erratum=True)
def test_as_printed_s_i_never_changes_and_the_entering_element_leads_away():
    initial, guide = Solution.of(A2, [0, 1, 3, 6]), Solution.of(A2, [0, 1, 2, 4])
    move = best_swap_towards(initial, guide)
    assert best_swap_towards(initial, guide) == move  # Lines 18-21 leave s_i alone, so line 11 never ends.
    assert len(initial.swap(move.leaving[0], 5).members & guide.members) == 2  # 5 is "not in the guide".
    assert len(initial.after(move).members & guide.members) == 3


@encodes("elite set")
def test_a_full_elite_set_admits_only_a_new_solution_that_beats_its_worst():
    elite = EliteSet(2)
    for elements, values in [
        ([0, 1, 3, 6], [12]),
        ([6, 3, 1, 0], [12]),  # The same solution.
        ([0, 1, 2, 4], [31, 12]),
        ([0, 1, 2, 3], [31, 20]),
        ([0, 1, 3, 5], [31, 20]),  # Worth 14.
    ]:
        elite.insert(Solution.of(A2, elements))
        assert [solution.value for solution in elite.solutions] == values
    assert {elite.select("best", Random(seed)).value for seed in range(20)} == {31}
    assert {elite.select("random", Random(seed)).value for seed in range(20)} == {31, 20}


def iterations_of(instance, parameters, count):
    seen = events_of(grasp_pr, instance, parameters, stop=StopRule(iterations=count), seed=4)
    kinds = Constructed, Descended, RelinkStarted, Relinked, Evaluated
    return [
        [[e for e in seen if e.iteration == k and type(e) is kind] for kind in kinds]
        for k in range(1, count + 1)
    ]


@encodes("Table 2.9")
@pytest.mark.parametrize("selection", ["random", "best"])
def test_relinking_begins_once_the_elite_set_is_full_and_its_result_is_offered_to_it(selection):
    parameters = PathRelinkingParameters(elite_size=2, elite_selection=selection, relink="forward")
    instance, elite, relinkings = random_instance("wide", 40, 8, seed=3), [], 0
    for built, descent, relink, path, (end,) in iterations_of(instance, parameters, 30):
        assert bool(relink) == (len(elite) == 2)  # line 10
        for started in relink:
            allowed = elite[:1] if selection == "best" else elite
            assert set(started.initial) in allowed or set(started.guide) in allowed  # line 11
            assert end.value == max(z(instance, started.guide), *(e.value for e in built + descent + path))
            relinkings += 1
        if set(end.selected) not in elite:  # line 14
            elite = sorted([*elite, set(end.selected)], key=lambda s: -z(instance, s))[:2]
    assert relinkings > 20


@encodes("Table 2.9", erratum=True)
def test_the_filter_skips_the_local_search_of_a_repeat_though_as_printed_it_stays_empty():
    seen, skipped = [], 0
    for (built,), descent, *_ in iterations_of(A2, PathRelinkingParameters(), 60):
        if set(built.selected) in seen:
            assert descent == []
            skipped += built.value < 31  # Not a local optimum, so as printed it would have been searched.
        seen.append(set(built.selected))
    assert skipped > 0


@encodes("Table 2.9", erratum=True)
def test_as_printed_nothing_beats_a_z_best_of_plus_infinity():
    values = [end.value for *_, (end,) in iterations_of(A2, PathRelinkingParameters(), 5)]
    assert [value for value in values if value > math.inf] == []
    assert grasp_pr(A2, stop=StopRule(iterations=5), seed=4).value == max(values)
