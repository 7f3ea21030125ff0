"""Finding the best pair swap by bounds. The winner is that of the full scan.

Write r_x = D_in[x] - d_ix - d_jx. Swapping (i, j) for (v, w) gains r_v + r_w + d_vw, less what
(i, j) contributed, and d_vw is at most the greatest distance. That bounds each leaving pair as a
whole, and then each entering element for the few leaving pairs that are left.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from mdp_ref.formulation import Elements, Move, Number, Solution, Values
from mdp_ref.local_search.pair_swap import Pair, Rule, Swaps, first_reaching, largest_gain, swaps_of


def pruned_best_pair_swap(
    solution: Solution,
    leaving: tuple[Elements, Elements],
    entering: Elements,
    above: Number = -math.inf,
    rule: Rule | None = None,
    check_time: Callable[[], None] = lambda: None,
) -> Move | None:
    """The best allowed swap of a `leaving` pair for two of `entering`, if it gains more than `above`."""
    if len(leaving[0]) == 0 or len(entering) < 2:
        return None
    tolerance = solution.instance.tolerance
    bounds = _bounds(solution, leaving, entering, check_time)

    def swaps(row: int, floor: Number, most: int | None = None) -> Iterator[Swaps]:
        pair = leaving[0].item(row), leaving[1].item(row)
        for block in swaps_of(solution, pair, _contenders(solution, pair, entering, floor, most), rule):
            check_time()
            yield block
        check_time()

    # Find the largest gain, taking the leaving pairs from the most promising down.
    best = max(above, largest_gain(swaps(int(bounds.argmax()), above, most=8)))
    (hopeful,) = np.nonzero(bounds > best)
    for row in hopeful[np.argsort(-bounds[hopeful])].tolist():
        if bounds[row] <= best + tolerance / 8:
            break
        best = max(best, largest_gain(swaps(row, best)))
    if best <= above:
        return None

    # Then find the first swap in scan order that has it.
    floor = best - tolerance
    rows = np.flatnonzero(bounds >= floor - tolerance).tolist()
    return first_reaching((block for row in rows for block in swaps(row, floor)), floor)


def pairs_of(elements: Elements) -> tuple[Elements, Elements]:
    """Every pair of `elements`, in scan order."""
    first, second = np.triu_indices(len(elements), 1)
    return elements[first], elements[second]


def _bounds(
    solution: Solution, leaving: tuple[Elements, Elements], entering: Elements, check_time: Callable[[], None]
) -> Values:
    """For each leaving pair, a gain that none of its swaps exceeds.

    2 r_x = (D_in[x] - 2 d_ix) + (D_in[x] - 2 d_jx), and each half can be maximised on its own.
    """
    (i, j), d, d_in = leaving, solution.instance.d, solution.d_in
    best_two = np.zeros_like(d_in)
    for rows in np.array_split(solution.inside, 1 + len(solution.inside) * len(entering) // 2**20):
        check_time()
        halves = d_in[entering] - 2 * d[rows[:, np.newaxis], entering]
        best_two[rows] = np.partition(halves, -2, axis=1)[:, -2:].sum(axis=1)
    twice = best_two[i] + best_two[j]
    won = twice // 2 if solution.instance.is_integer else twice / 2
    bounds: Values = won + solution.instance.distance_range[1] - (d_in[i] + d_in[j] - d[i, j])
    return bounds


def _contenders(
    solution: Solution, pair: Pair, entering: Elements, floor: Number, most: int | None
) -> Elements:
    """The entering elements that might gain `floor` or more in place of `pair`; `most` of them at most."""
    (i, j), d, d_in = pair, solution.instance.d, solution.d_in
    r = (d_in - d[i] - d[j])[entering]
    if most is not None:
        return entering[np.sort(np.argsort(-r)[:most])]
    slack = r.max() + solution.instance.distance_range[1] - (d_in[i] + d_in[j] - d[i, j])
    return entering.compress(r + slack >= floor - solution.instance.tolerance)
