"""Table 3.1: the admissible neighbourhood, I(s, k) = N(s) - T(s, k) + A(s, k)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from mdp_ref.formulation import Elements, Mask, Move, Number, Solution, Values
from mdp_ref.search.events import Event
from mdp_ref.tabu.hashing import SolutionMemory
from mdp_ref.tabu.lists import TabuLists

Side: TypeAlias = Sequence[Elements | int]
"""The elements on one side of many moves: one array per element exchanged, to be broadcast."""


class Neighbourhood:
    """The moves open to a solution s at iteration k, when the best value is z(s*)."""

    def __init__(
        self,
        solution: Solution,
        lists: TabuLists,
        iteration: int,
        best_value: Number,
        visited: SolutionMemory | None = None,
    ) -> None:
        self.solution = solution
        self.lists = lists
        self.best_value = best_value
        self.visited = visited
        self.aspiration_level = best_value - solution.value + solution.instance.tolerance
        """A move that gains more than this gives a value strictly above z(s*)."""
        self.may_leave = lists.may_leave(iteration)
        self.may_enter = lists.may_enter(iteration)

    def free(self, leaving: Side, entering: Side) -> Mask:
        """Which moves are not in T(s, k). A move is tabu if any of its elements is."""
        free: Mask = self.may_leave[leaving[0]] & self.may_enter[entering[0]]
        for p, q in zip(leaving[1:], entering[1:], strict=True):
            free = free & self.may_leave[p] & self.may_enter[q]
        if self.visited is not None:
            free = self.visited.unseen(self.solution, leaving, entering, among=free)
        return free

    def aspiring(self, gains: Values) -> Mask:
        """Which moves are in A(s, k)."""
        return gains > self.aspiration_level

    def admissible(self, leaving: Side, entering: Side, gains: Values) -> Mask:
        """Which moves are in I(s, k)."""
        return self.free(leaving, entering) | self.aspiring(gains)

    def is_tabu(self, move: Move) -> bool:
        """Whether one move is in T(s, k)."""
        return not self.free(move.leaving, move.entering)


@dataclass(frozen=True)
class Scanned(Event):
    """A tabu search is about to choose from `neighbourhood`. For observers that explain a run."""

    neighbourhood: Neighbourhood
