"""The thesis's three tabu searches, each assembled from the parts of the one before."""

from dataclasses import replace

from mdp_ref.construction.greedy import greedy_solution
from mdp_ref.formulation import Instance
from mdp_ref.search import Observer, Result, Run, StopRule
from mdp_ref.tabu.hashing import SolutionMemory
from mdp_ref.tabu.lists import TabuLists, Tenures
from mdp_ref.tabu.long_term import LongTermMemory
from mdp_ref.tabu.parameters import TabuParameters
from mdp_ref.tabu.pruned_scan import pruned_scan
from mdp_ref.tabu.scan import full_scan
from mdp_ref.tabu.search import TabuSearch
from mdp_ref.tabu.short_term import ShortTermMemory

THESIS = TabuParameters()
DEFAULT_STOP = StopRule()
UNTIL_STALLED = StopRule(iterations=2000, stall=1000)
"""I_max and I_c of §4.2.1 and §4.2.2."""
TO_THE_END = StopRule(iterations=2000)
"""I_tot of §4.2.3."""


def t2l(
    instance: Instance,
    parameters: TabuParameters = THESIS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """Tabu search with two lists of fixed length (§3.1)."""
    with Run("t2l", instance, stop.or_else(UNTIL_STALLED), seed, observer) as run:
        _two_lists(run, parameters).search()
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
    with Run("tst", instance, stop.or_else(UNTIL_STALLED), seed, observer) as run:
        _short_term(run, parameters).search()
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
    with Run("tlt", instance, stop.or_else(TO_THE_END), seed, observer) as run:
        _long_term(run, parameters).search()
    return run.result()


def _two_lists(run: Run, parameters: TabuParameters) -> TabuSearch:
    n = run.instance.n
    return TabuSearch(
        run,
        solution=greedy_solution(run.instance),
        lists=TabuLists.empty(n, Tenures(parameters.entry_tenure, parameters.exit_tenure)),
        scan=pruned_scan if parameters.scan == "pruned" else full_scan,
        visited=SolutionMemory(n, parameters.hash_memory) if parameters.hash_memory else None,
    )


def _short_term(run: Run, parameters: TabuParameters) -> TabuSearch:
    search = _two_lists(run, parameters)
    return replace(search, short_term=ShortTermMemory(parameters, search.solution.value))


def _long_term(run: Run, parameters: TabuParameters) -> TabuSearch:
    return replace(_short_term(run, parameters), long_term=LongTermMemory(parameters))
