"""§2.5.1 and §3.1.2: exchanging one element of M for one of N \\ M."""

import numpy as np

from mdp_ref.formulation import Elements, Mask, Move, Solution, Values, first_maximum


def swap_gains(solution: Solution, leaving: Elements, entering: Elements) -> Values:
    """Eq. 2.13, Δz(p, q) = D_in[q] - D_in[p] - d_pq, with a row for each p and a column for each q."""
    p, q = leaving[:, np.newaxis], entering
    gains: Values = solution.d_in[q] - solution.d_in[p] - solution.instance.d[p, q]
    return gains


def swap_at(position: int, leaving: Elements, entering: Elements, gains: Values) -> Move:
    """The move at a flat position in a table of gains."""
    row, column = divmod(position, len(entering))
    return Move((leaving.item(row),), (entering.item(column),), gains.item(position))


def best_swap(solution: Solution, leaving: Elements, entering: Elements) -> Move | None:
    """The swap of largest gain among the given elements: the first in scan order on a tie."""
    gains = swap_gains(solution, leaving, entering)
    if gains.size == 0:
        return None
    return swap_at(first_maximum(gains, solution.instance.tolerance), leaving, entering, gains)


def best_marked(
    solution: Solution, leaving: Elements, entering: Elements, gains: Values, marked: Mask
) -> Move | None:
    """The same among the swaps that a flat mask marks in their table of gains."""
    (positions,) = marked.nonzero()
    if len(positions) == 0:
        return None
    best = first_maximum(gains.take(positions), solution.instance.tolerance)
    return swap_at(positions.item(best), leaving, entering, gains)
