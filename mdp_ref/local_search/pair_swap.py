"""§2.5.2: exchanging two elements of M for two of N \\ M. This is the definition, by full scan.

Scan order is (i, j) over the pairs of M and, for each, (v, w) over the pairs of N \\ M. Pairs are
in lexicographic order of their places in the solution's own sequences.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from mdp_ref.formulation import Elements, Mask, Move, Number, Solution, Values

Pair: TypeAlias = tuple[int, int]
Rule: TypeAlias = Callable[[Pair, tuple[Elements, Elements], Values], Mask]
"""Which of the swaps of one leaving pair for many entering pairs, with these gains, are allowed."""


class Swaps(NamedTuple):
    """Some swaps of one leaving pair, in scan order."""

    leaving: Pair
    v: Elements
    w: Elements
    gains: Values


def pair_swap_gains(solution: Solution, leaving: Pair, v: Elements, w: Elements) -> Values:
    """Eq. 2.14, with the term d_vw - d_ij that the printed formula leaves out."""
    (i, j), d, d_in = leaving, solution.instance.d, solution.d_in
    to_the_rest = d_in - d[i] - d[j]  # Σ d_xu over u in M \ {i, j}, for every x
    gains: Values = to_the_rest[v] + to_the_rest[w] + d[v, w] - (d_in[i] + d_in[j] - d[i, j])
    return gains


def swaps_of(solution: Solution, leaving: Pair, entering: Elements, rule: Rule | None) -> Iterator[Swaps]:
    """The allowed swaps of `leaving` for each pair of `entering`, a bounded block at a time."""
    places = np.arange(len(entering))
    step = max(1, 2**17 // max(1, len(entering)))
    for start in range(0, len(entering) - 1, step):
        first, second = np.nonzero(places[start : start + step, np.newaxis] < places)
        v, w = entering[start + first], entering[second]
        gains = pair_swap_gains(solution, leaving, v, w)
        allowed = slice(None) if rule is None else rule(leaving, (v, w), gains)
        yield Swaps(leaving, v[allowed], w[allowed], gains[allowed])


def largest_gain(blocks: Iterable[Swaps]) -> Number:
    """The largest gain in the blocks, or -∞."""
    return max((block.gains.max().item() for block in blocks if len(block.gains)), default=-math.inf)


def first_reaching(blocks: Iterable[Swaps], gain: Number) -> Move | None:
    """The first swap that gains at least `gain`."""
    for leaving, v, w, gains in blocks:
        for k in np.flatnonzero(gains >= gain)[:1]:
            return Move(leaving, (v.item(k), w.item(k)), gains.item(k))
    return None


def best_pair_swap(
    solution: Solution, rule: Rule | None = None, check_time: Callable[[], None] = lambda: None
) -> Move | None:
    """The allowed pair swap of largest gain: the first in scan order on a tie."""

    def every_swap() -> Iterator[Swaps]:
        for leaving in combinations(solution.inside.tolist(), 2):
            check_time()
            yield from swaps_of(solution, leaving, solution.outside, rule)

    return first_reaching(every_swap(), largest_gain(every_swap()) - solution.instance.tolerance)
