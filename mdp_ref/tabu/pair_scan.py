"""Chapter 5, fourth proposal: tabu search over the pair swaps of §2.5.2 instead of single swaps.

The rules stay the same. A move is tabu if any of its four elements is, and stamps all four.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mdp_ref.formulation import Elements, Mask, Move, Solution, Values
from mdp_ref.local_search.pair_swap import Pair, Rule, best_pair_swap
from mdp_ref.local_search.pruned_pair_swap import pairs_of, pruned_best_pair_swap
from mdp_ref.tabu.neighbourhood import Neighbourhood


def full_pair_scan(
    neighbourhood: Neighbourhood, before: Move | None, check_time: Callable[[], None]
) -> Move | None:
    """The definition: look at every pair swap."""
    return best_pair_swap(neighbourhood.solution, _rule(neighbourhood, before), check_time)


def pruned_pair_scan(
    neighbourhood: Neighbourhood, before: Move | None, check_time: Callable[[], None]
) -> Move | None:
    """The same move: the best of all if it beats the best solution, else the best that is not tabu."""
    solution = neighbourhood.solution
    i, j = pairs_of(solution.inside)
    if before is not None:
        end = ((i == before.leaving[0]) & (j == before.leaving[1])).argmax() + 1
        i, j = i[:end], j[:end]
    free = neighbourhood.may_leave[i] & neighbourhood.may_leave[j]
    scan = partial(pruned_best_pair_swap, solution, rule=_rule(neighbourhood, before), check_time=check_time)
    return scan((i, j), solution.outside, neighbourhood.aspiration_level) or scan(
        (i[free], j[free]), solution.outside[neighbourhood.may_enter[solution.outside]]
    )


def _rule(neighbourhood: Neighbourhood, before: Move | None) -> Rule:
    """Admissible and, if `before` is given, scanned before it."""
    if before is None:
        return neighbourhood.admissible
    rank = _ranking(neighbourhood.solution)
    last_row, last_column = rank(*before.leaving), rank(*before.entering)

    def rule(leaving: Pair, entering: tuple[Elements, Elements], gains: Values) -> Mask:
        earlier = (rank(*leaving) < last_row) | (
            (rank(*leaving) == last_row) & (rank(*entering) < last_column)
        )
        allowed: Mask = neighbourhood.admissible(leaving, entering, gains) & earlier
        return allowed

    return rule


def _ranking(solution: Solution) -> Callable[..., Values]:
    """A number for a pair that rises along the scan."""
    place = np.argsort(np.concatenate((solution.inside, solution.outside)))
    return lambda first, second: place[first] * len(place) + place[second]
