"""§2.3: pure GRASP."""

import math

import pytest

from mdp_ref import GraspParameters, StopRule, grasp, load
from mdp_ref.construction.parameters import CONSTRUCTIONS
from mdp_ref.search.events import Constructed, Descended, Evaluated
from spec.support import encodes, events_of, neighbours, random_instance, z

INSTANCE = random_instance("wide", 14, 5, seed=1)
TEN = StopRule(iterations=10)


@encodes("Table 2.1")
@pytest.mark.parametrize("construction", CONSTRUCTIONS)
@pytest.mark.parametrize(("local_search", "sizes"), [("swap", [1]), ("pair-swap", [1, 2])])
def test_each_iteration_constructs_then_descends_and_the_best_is_returned(construction, local_search, sizes):
    parameters = GraspParameters(construction=construction, local_search=local_search, filter_size=2)
    ends, members = [], set()
    for event in events_of(grasp, INSTANCE, parameters, stop=TEN, seed=3):
        if isinstance(event, Constructed):  # line 3
            members = set(event.selected)
        elif isinstance(event, Descended):  # line 4
            members = members - set(event.leaving) | set(event.entering)
        elif isinstance(event, Evaluated):
            ends.append(z(INSTANCE, members))
            assert all(z(INSTANCE, s) <= ends[-1] for k in sizes for s in neighbours(INSTANCE, members, k))

    result = grasp(INSTANCE, parameters, stop=TEN, seed=3)
    assert len(ends) == result.iterations == 10  # line 2
    assert (result.value, result.best_iteration) == (max(ends), 1 + ends.index(max(ends)))  # lines 5-10


@encodes("Table 2.1", erratum=True)
def test_as_printed_line_5_keeps_nothing():
    values = [event.value for event in events_of(grasp, INSTANCE, stop=TEN, seed=3, kinds=Evaluated)]
    z_best = -math.inf  # line 1
    assert [value for value in values if value < z_best] == []
    assert grasp(INSTANCE, stop=TEN, seed=3).value == max(values)


@encodes("Table 2.1")
@pytest.mark.parametrize(("m", "silva"), [(10, 333), (20, 1195), (30, 2457), (40, 4142)])
def test_it_reaches_silvas_values_on_the_smallest_instances_within_the_1000_iterations(m, silva):
    parameters = GraspParameters(construction="kld", local_search="pair-swap")
    assert grasp(load(f"matrizn100m{m}"), parameters, stop=StopRule(target=silva), seed=1).value == silva
