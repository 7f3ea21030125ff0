"""§2.5: local search. Make the best move for as long as it improves z."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from mdp_ref.formulation import Move, Solution
from mdp_ref.local_search.pruned_pair_swap import pairs_of, pruned_best_pair_swap
from mdp_ref.local_search.pruned_swap import pruned_best_swap
from mdp_ref.search import Run
from mdp_ref.search.events import Descended

ImprovingMove: TypeAlias = Callable[[Solution, Run], Move | None]


def improving_swap(solution: Solution, run: Run) -> Move | None:
    """§2.5.1: the best swap, if it gains anything."""
    move = pruned_best_swap(solution)
    return move if move and move.gain > solution.instance.tolerance else None


def improving_pair_swap(solution: Solution, run: Run) -> Move | None:
    """§2.5.2: the best pair swap, if it gains anything."""
    above = 2 * solution.instance.tolerance  # So that a tie for the best still gains something.
    return pruned_best_pair_swap(
        solution, pairs_of(solution.inside), solution.outside, above, None, run.check_time
    )


def improving_swap_or_pair_swap(solution: Solution, run: Run) -> Move | None:
    """Single swaps while one improves, then a pair swap, and so on until neither does."""
    return improving_swap(solution, run) or improving_pair_swap(solution, run)


LOCAL_SEARCHES: dict[str, ImprovingMove] = {"swap": improving_swap, "pair-swap": improving_swap_or_pair_swap}


def descent(solution: Solution, improving_move: ImprovingMove, run: Run) -> Iterator[tuple[Move, Solution]]:
    """Each move on the way to a local optimum, with the solution that it leads to."""
    while move := improving_move(solution, run):
        solution = solution.after(move)
        yield move, solution
        run.check_time()


def local_search(solution: Solution, name: str, run: Run) -> Solution:
    """Local_Search of Tables 2.1 and 2.9: the local optimum that the named search reaches."""
    for move, reached in descent(solution, LOCAL_SEARCHES[name], run):
        solution = run.in_hand = reached
        run.emit(Descended(run.iteration, move.leaving, move.entering, solution.value))
    return solution
