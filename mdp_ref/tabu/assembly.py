"""Putting the search together. Each variant is the one before it with one more part."""

from dataclasses import replace
from functools import partial

from mdp_ref.construction.filtered import Construction
from mdp_ref.construction.greedy import greedy_solution
from mdp_ref.construction.parameters import ConstructionParameters
from mdp_ref.formulation import Solution
from mdp_ref.search import Run
from mdp_ref.tabu.hashing import SolutionMemory
from mdp_ref.tabu.lists import TabuLists, Tenures
from mdp_ref.tabu.long_term import LongTermMemory, highest
from mdp_ref.tabu.lookahead import by_lookahead
from mdp_ref.tabu.pair_scan import full_pair_scan, pruned_pair_scan
from mdp_ref.tabu.parameters import TabuParameters
from mdp_ref.tabu.pruned_scan import pruned_scan
from mdp_ref.tabu.scan import Scan, full_scan
from mdp_ref.tabu.search import TabuSearch
from mdp_ref.tabu.short_term import ShortTermMemory


def initial_solution(run: Run, parameters: TabuParameters) -> Solution:
    """§3.1.1's greedy solution or, as chapter 5 proposes, a GRASP's first construction."""
    if parameters.construction == "greedy":
        return greedy_solution(run.instance)
    chosen = ConstructionParameters(construction=parameters.construction, filter_size=parameters.filter_size)
    return Construction(run, chosen, None).build()


def with_two_lists(run: Run, parameters: TabuParameters, start: Solution) -> TabuSearch:
    """T2L."""
    n = run.instance.n
    return TabuSearch(
        run,
        start,
        lists=TabuLists.empty(n, Tenures(parameters.entry_tenure, parameters.exit_tenure)),
        scan=_scan(run, parameters),
        visited=SolutionMemory(n, parameters.hash_memory) if parameters.hash_memory else None,
    )


def with_short_term(run: Run, parameters: TabuParameters, start: Solution) -> TabuSearch:
    """TST."""
    return replace(
        with_two_lists(run, parameters, start), short_term=ShortTermMemory(parameters, start.value)
    )


def with_long_term(run: Run, parameters: TabuParameters, start: Solution) -> TabuSearch:
    """TLT."""
    choose = by_lookahead(parameters.restart_lookahead, run) if parameters.restart_lookahead else highest
    return replace(with_short_term(run, parameters, start), long_term=LongTermMemory(parameters, choose))


def _scan(run: Run, parameters: TabuParameters) -> Scan:
    """Single swaps, unless pair swaps are asked for and there are two elements on each side."""
    pruned = parameters.scan == "pruned"
    if parameters.neighbourhood == "pair-swap" and 2 <= run.instance.m <= run.instance.n - 2:
        return partial(pruned_pair_scan if pruned else full_pair_scan, check_time=run.check_time)
    return pruned_scan if pruned else full_scan
