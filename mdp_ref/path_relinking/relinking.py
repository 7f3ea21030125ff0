"""Table 2.10: walking from one solution to another, and keeping the best on the way."""

import numpy as np

from mdp_ref.formulation import Move, Solution
from mdp_ref.local_search.swap import best_swap
from mdp_ref.search import Run
from mdp_ref.search.events import Relinked, RelinkStarted

RELINK_TYPES = ("backward", "forward", "mixed")
"""T1, T2 and T3."""


def best_swap_towards(initial: Solution, guide: Solution) -> Move | None:
    """Lines 12 and 13: the best swap of an element that the guide lacks for one that it has."""
    in_guide = np.zeros(initial.instance.n, bool)
    in_guide[guide.inside] = True
    return best_swap(
        initial, initial.inside[~in_guide[initial.inside]], initial.outside[in_guide[initial.outside]]
    )


def path_relinking(solution: Solution, elite: Solution, relink: str, run: Run) -> Solution:
    """The best solution on the path between the two, ends included. On a tie `elite` is the better."""
    better, worse = (solution, elite) if solution.beats(elite.value) else (elite, solution)  # line 2
    best = better  # line 3
    initial, guide = (worse, better) if relink == "forward" else (better, worse)  # lines 4-10
    run.emit(RelinkStarted(run.iteration, initial.elements, guide.elements))
    while move := best_swap_towards(initial, guide):  # lines 11-13
        initial = initial.after(move)
        run.emit(Relinked(run.iteration, move.leaving, move.entering, initial.value))
        if initial.beats(best.value):  # lines 14-16
            best = run.in_hand = initial
        if relink == "mixed":  # lines 17-22
            initial, guide = guide, initial
        run.check_time()
    return best  # line 24
