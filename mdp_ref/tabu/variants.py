"""The thesis's three tabu searches."""

from mdp_ref.formulation import Instance
from mdp_ref.search import DEFAULT_STOP, Observer, Result, Run, StopRule
from mdp_ref.tabu.assembly import initial_solution, with_long_term, with_short_term, with_two_lists
from mdp_ref.tabu.parameters import TabuParameters

THESIS = TabuParameters()
THESIS_STOPS = {
    "t2l": StopRule(iterations=2000, stall=1000),  # I_max and I_c, §4.2.1
    "tst": StopRule(iterations=2000, stall=1000),  # §4.2.2
    "tlt": StopRule(iterations=2000),  # I_tot, §4.2.3
}


def t2l(
    instance: Instance,
    parameters: TabuParameters = THESIS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """Tabu search with two lists of fixed length (§3.1)."""
    with Run("t2l", instance, stop.or_else(THESIS_STOPS["t2l"]), seed, observer) as run:
        with_two_lists(run, parameters, initial_solution(run, parameters)).search()
    return run.result()


def tst(
    instance: Instance,
    parameters: TabuParameters = THESIS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """T2L with short-term memory, which adapts the lengths (§3.2)."""
    with Run("tst", instance, stop.or_else(THESIS_STOPS["tst"]), seed, observer) as run:
        with_short_term(run, parameters, initial_solution(run, parameters)).search()
    return run.result()


def tlt(
    instance: Instance,
    parameters: TabuParameters = THESIS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """TST with long-term memory, which restarts from second solutions (§3.3)."""
    with Run("tlt", instance, stop.or_else(THESIS_STOPS["tlt"]), seed, observer) as run:
        with_long_term(run, parameters, initial_solution(run, parameters)).search()
    return run.result()


VARIANTS = {"t2l": t2l, "tst": tst, "tlt": tlt}
