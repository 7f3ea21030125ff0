"""§3.1.2: the full scan of the neighbourhood. It defines the winner and the second solution.

Scan order is p over M and, for each p, q over N \\ M, both in the solution's own order.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from mdp_ref.formulation import Elements, Move
from mdp_ref.local_search.swap import best_marked, swap_gains
from mdp_ref.tabu.neighbourhood import Neighbourhood

Scan: TypeAlias = Callable[[Neighbourhood, Move | None], Move | None]
"""Finds the best admissible move: of all, or of those scanned before a given move."""


def full_scan(neighbourhood: Neighbourhood, before: Move | None = None) -> Move | None:
    """Look at all m (n - m) swaps."""
    solution = neighbourhood.solution
    return best_admissible(neighbourhood, solution.inside, solution.outside, before)


def best_admissible(
    neighbourhood: Neighbourhood, leaving: Elements, entering: Elements, before: Move | None
) -> Move | None:
    """The admissible swap of largest gain among the given elements: the first on a tie."""
    solution = neighbourhood.solution
    gains = swap_gains(solution, leaving, entering)
    admissible = neighbourhood.admissible([leaving[:, np.newaxis]], [entering], gains).ravel()
    if before is not None:
        row, column = (leaving == before.leaving[0]).argmax(), (entering == before.entering[0]).argmax()
        admissible = admissible[: row * len(entering) + column]
    return best_marked(solution, leaving, entering, gains, admissible)
