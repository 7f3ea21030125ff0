"""Build_Random_Greedy_Solution: the frame that Tables 2.4 and 2.7 share, around any construction."""

import math
from collections.abc import Callable
from typing import Any, Protocol

from mdp_ref.construction.andrade import andrade
from mdp_ref.construction.batch import Batch, Tables
from mdp_ref.construction.ghosh import ghosh
from mdp_ref.construction.greedy import greedy_solution
from mdp_ref.construction.kld import adaptive_kld, k_values, kld
from mdp_ref.construction.mdi import mdi
from mdp_ref.construction.parameters import SCHEDULED, ConstructionParameters
from mdp_ref.construction.reactive import ReactiveSchedule
from mdp_ref.construction.schedule import TwoBlockSchedule
from mdp_ref.construction.threshold import randomised_greedy
from mdp_ref.formulation import Number, Solution
from mdp_ref.search import Run
from mdp_ref.search.events import Constructed

SILVA_FILTER = 400
"""§2.4.1."""
SILVA_ITERATIONS = 1000
"""§4.1."""

BUILDERS: dict[str, Callable[[Batch, Any], None]] = {
    "greedy": randomised_greedy,
    "kld": kld,
    "kld-adaptive": adaptive_kld,
    "mdi": mdi,
    "ghosh": lambda batch, _: ghosh(batch),
    "andrade": lambda batch, _: andrade(batch),
}


class Schedule(Protocol):
    """Chooses a construction's parameter for each iteration, and learns from what it builds."""

    def choose(self, iteration: int) -> Number: ...

    def record(self, value: Number) -> None: ...


class Construction:
    """One run's source of starting solutions. `iterations` is how many its schedule should plan for."""

    def __init__(self, run: Run, parameters: ConstructionParameters, iterations: Number | None) -> None:
        self.run = run
        self.tables = Tables(run)
        self.fill = BUILDERS[parameters.construction]
        self.filter_size = parameters.filter_size or (
            SILVA_FILTER if parameters.construction in SCHEDULED else 1
        )
        self.schedule = _schedule(run, parameters, iterations)
        if run.stop.time_limit is not None:
            run.in_hand = greedy_solution(run.instance)  # In case the first construction takes too long.

    def build(self) -> Solution:
        """The best of `filter_size` constructions. Line numbers are those of Table 2.4."""
        iteration = self.run.iteration
        parameter = self.schedule.choose(max(iteration, 1)) if self.schedule else None  # line 2
        batch = Batch(self.tables, self.filter_size)
        self.fill(batch, parameter)  # lines 4-11, for every construction at once
        solution = self.run.in_hand = batch.best()  # lines 12-15
        if self.schedule:
            self.schedule.record(solution.value)  # lines 3 and 17; `choose` ranks them for lines 18-20
        self.run.emit(Constructed(iteration, solution.elements, solution.value, parameter))
        return solution


def _schedule(run: Run, p: ConstructionParameters, iterations: Number | None) -> Schedule | None:
    if p.construction == "greedy":
        return ReactiveSchedule(p.alphas, p.reactive_period, p.reactive_exponent, run.random)
    if p.construction not in SCHEDULED:
        return None
    values = p.mdi_alphas if p.construction == "mdi" else k_values(run.instance, p.kld_offsets)
    planned = SILVA_ITERATIONS if iterations is None or iterations == math.inf else int(iterations)
    return TwoBlockSchedule(values, p.block_ends, planned)
