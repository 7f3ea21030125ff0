"""§3.3: long-term memory. Good moves that were passed over are kept, to restart from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from mdp_ref.formulation import Move, Number, Solution
from mdp_ref.tabu.lists import TabuLists, Tenures
from mdp_ref.tabu.parameters import TabuParameters


class Second(NamedTuple):
    """A second solution: a move that was not made, with the state it would have been made from."""

    solution: Solution
    lists: TabuLists
    move: Move
    iteration: int

    @property
    def value(self) -> Number:
        """z(s'), the value after the move."""
        return self.solution.value + self.move.gain


RestartChoice: TypeAlias = Callable[[Sequence[Second]], int]
"""Picks the position in S to restart from."""


def highest(seconds: Sequence[Second]) -> int:
    """§3.3's choice: the head of the list."""
    return 0


class LongTermMemory:
    """The list S, and the conditions C1 and C2 for a restart."""

    def __init__(self, parameters: TabuParameters, choose: RestartChoice = highest) -> None:
        self.parameters = parameters
        self.seconds: list[Second] = []
        """S: highest value first, older first among equals."""
        self._choose = choose
        self._last_restart = 0
        self._long_tenure_streak = 0
        self.previous_tenures: Tenures | None = None

    def remember(self, solution: Solution, lists: TabuLists, move: Move | None, iteration: int) -> None:
        """Offer an iteration's second move, if it has one, to S.

        It is stored with the lengths of the previous iteration's scan, as Table 4.5 requires.
        """
        tenures, self.previous_tenures = self.previous_tenures or lists.tenures, lists.tenures
        if move is None:
            return
        value = solution.value + move.gain - solution.instance.tolerance
        position = len(self.seconds)
        while position > 0 and value > self.seconds[position - 1].value:
            position -= 1
        self.seconds.insert(position, Second(solution, lists.with_tenures(tenures), move, iteration))
        del self.seconds[self.parameters.second_solutions :]

    def watch(self, tenures: Tenures) -> None:
        """Count, for C2, the iterations in a row that have ended with ℓ_e above its initial value."""
        above = tenures.entry > self.parameters.entry_tenure
        self._long_tenure_streak = self._long_tenure_streak + 1 if above else 0

    def is_due(self, iteration: int, best_iteration: int) -> bool:
        """Whether C1 or C2 holds."""
        p = self.parameters
        c1 = iteration - max(best_iteration, self._last_restart) > p.restart_c1
        c2 = p.restart_c2 is not None and self._long_tenure_streak >= p.restart_c2
        return c1 or c2

    def restart(self, iteration: int, best_iteration: int) -> Second | None:
        """If a restart is due and S is not empty, remove the solution to restart from and return it."""
        if not (self.seconds and self.is_due(iteration, best_iteration)):
            return None
        self.note_restart(iteration)
        return self.seconds.pop(self._choose(self.seconds))

    def note_restart(self, iteration: int) -> None:
        """Begin both conditions' counts again."""
        self._last_restart, self._long_tenure_streak, self.previous_tenures = iteration, 0, None
