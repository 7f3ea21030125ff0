"""The default scan: the same answer as the full scan, from the few elements that can give it."""

import math
from collections.abc import Callable

from mdp_ref.formulation import Move, Number
from mdp_ref.local_search.pruned_swap import contenders, promising_gain
from mdp_ref.tabu.neighbourhood import Neighbourhood
from mdp_ref.tabu.scan import best_admissible


def pruned_scan(neighbourhood: Neighbourhood, before: Move | None = None) -> Move | None:
    """Take one promising move that is not tabu, and scan only the elements that might match it."""
    solution = neighbourhood.solution
    leaving, entering = solution.inside, solution.outside
    whole_rows = leaving
    if before is not None:
        row = int((leaving == before.leaving[0]).argmax())
        whole_rows, leaving = leaving[:row], leaving[: row + 1]
    guess = promising_gain(
        solution, whole_rows[neighbourhood.may_leave[whole_rows]], entering[neighbourhood.may_enter[entering]]
    )

    def scan_down_to(floor: Number) -> Move | None:
        if before is not None:
            floor = min(floor, before.gain)  # Keeps `before` in the table, where it marks the end.
        return best_admissible(neighbourhood, *contenders(solution, leaving, entering, floor), before)

    return confirmed(scan_down_to, guess, solution.instance.tolerance)


def confirmed(scan_down_to: Callable[[Number], Move | None], guess: Number, tolerance: Number) -> Move | None:
    """Prune at a guessed gain, and again at a lower one if no admissible move reached the guess.

    That happens when the guessed move turns out to be tabu by its hash.
    """
    move = scan_down_to(guess)
    found = -math.inf if move is None else move.gain
    return move if found >= guess - tolerance else scan_down_to(found)
