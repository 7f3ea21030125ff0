"""`-a ilp`: the optimum, or the best solution and bound when the time is up.

HiGHS runs in a process of its own, because on large programs it overruns its time limit by seconds.
"""

import math
from dataclasses import dataclass, replace

from mdp_ref.construction.greedy import greedy_solution
from mdp_ref.errors import import_extra
from mdp_ref.exact.highs import Finding, solve_with_highs
from mdp_ref.formulation import Instance, Solution, objective
from mdp_ref.formulation.integer_program import check_size, row_bound
from mdp_ref.search import DEFAULT_STOP, Observer, Result, Run, StopRule
from mdp_ref.search.events import Progressed
from mdp_ref.search.parameters import Parameters, switch
from mdp_ref.search.worker import Workers, raise_failure

REAL_GAP = 1e-9
"""With real distances, a bound within this share of the value counts as a proof."""


@dataclass(frozen=True, kw_only=True)
class IlpParameters(Parameters):
    """The form of the program."""

    cut: bool = switch(True, ("ilp",), "strengthen the program with Eq. 2.7")


DEFAULTS = IlpParameters()


def ilp(
    instance: Instance,
    parameters: IlpParameters = DEFAULTS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """Solve Eq. 2.1 to 2.7 from the greedy solution. An iteration is a node of the branch and bound."""
    check_size(instance)
    import_extra("highspy", "-a ilp")
    nodes = None if stop.iterations in (None, math.inf) else int(stop.iterations or 0)
    # HiGHS counts the nodes itself.
    with Run("ilp", instance, replace(stop, iterations=None), seed, observer) as run, Workers() as workers:
        start = greedy_solution(instance)
        run.offer(start)
        run.bound = row_bound(instance)
        workers.start().call(solve_with_highs, instance, parameters.cut, start.elements, nodes)
        finding = Finding()
        while not (reason := run.reason_to_stop()):
            run.emit(Progressed(run.iteration))
            if message := workers.receive(min(run.seconds_left, 0.1)):
                raise_failure(message)
                if message.kind == "returned":
                    break
                _take_in(finding := message.content, run)
        run.stop_reason = "completed" if finding.proven else reason or "iterations"
    return run.result()


def _take_in(finding: Finding, run: Run) -> None:
    run.iteration = max(run.iteration, finding.nodes or 0)
    if finding.root_relaxation is not None:
        run.root_relaxation = finding.root_relaxation
    if finding.selected is not None:
        run.offer(Solution.of(run.instance, finding.selected))
    if finding.bound is not None and run.bound is not None:
        run.bound = min(run.bound, finding.bound)
        value = objective(run.instance, run.best_elements) if finding.proven else None
        if isinstance(value, float) and run.bound - value <= REAL_GAP * abs(value):
            run.bound = value
