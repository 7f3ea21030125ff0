"""Chapter 5, first proposal: a solution is tabu while its hash is in a list, against long cycles.

The hash of M is the exclusive or of a fixed 64-bit key per element (Zobrist hashing), so a
neighbour's hash follows from the move alone.
"""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from mdp_ref.formulation import Elements, Mask, Solution
from mdp_ref.search import Random


class SolutionMemory:
    """The hashes of the last `size` solutions visited."""

    def __init__(self, n: int, size: int) -> None:
        self._keys = Random(seed=0).bits(n)
        self._size = size
        self._order: deque[int] = deque()
        self._hashes: Counter[int] = Counter()

    def hash_of(self, solution: Solution) -> int:
        """The hash of M, whatever its order."""
        return int(np.bitwise_xor.reduce(self._keys[solution.inside]))

    def visit(self, solution: Solution) -> None:
        """Remember a solution, and forget the oldest if the list is full."""
        self._order.append(self.hash_of(solution))
        self._hashes[self._order[-1]] += 1
        if len(self._order) > self._size:
            oldest = self._order.popleft()
            self._hashes[oldest] -= 1
            if not self._hashes[oldest]:
                del self._hashes[oldest]

    def unseen(
        self,
        solution: Solution,
        leaving: Sequence[Elements | int],
        entering: Sequence[Elements | int],
        among: Mask,
    ) -> Mask:
        """Which of the moves marked in `among` lead to a solution that is not in the list."""
        hashes = np.full(among.shape, self.hash_of(solution), np.uint64)
        for elements in (*leaving, *entering):
            hashes ^= self._keys[elements]
        unseen = np.array(among)
        unseen[among] = [value not in self._hashes for value in hashes[among].tolist()]
        return unseen
