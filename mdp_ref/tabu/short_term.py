"""§3.2: short-term memory. The lists shrink while z improves and grow while it worsens."""

from mdp_ref.errors import InputError
from mdp_ref.formulation import Number, Solution
from mdp_ref.tabu.lists import Tenures
from mdp_ref.tabu.parameters import TabuParameters

SHRINK, GROW = -1, +1


def stepped(length: int, direction: int, initial: int, least: int, most: int) -> int:
    """Move a length by 2 if it is at least 2 from `initial`, otherwise by 1, within Eq. 3.1 or 3.2."""
    step = 2 if abs(length - initial) >= 2 else 1
    return min(max(length + direction * step, least), most)


class ShortTermMemory:
    """The two streaks, of moves that raised z and of moves that did not."""

    def __init__(self, parameters: TabuParameters, initial_value: Number) -> None:
        self.parameters = p = parameters
        self.previous_value = initial_value
        self.improving = 0
        self.worsening = 0
        self._entry = p.entry_tenure, p.min_entry_tenure, p.max_entry_tenure
        self._exit = p.exit_tenure, p.min_exit_tenure, p.max_exit_tenure
        for side, (initial, least, most) in (("entry", self._entry), ("exit", self._exit)):
            if not least <= initial <= most:
                raise InputError(
                    f"{side}_tenure is {initial}, outside [{least}, {most}]:"
                    f" set --min-{side}-tenure and --max-{side}-tenure around it"
                )

    def adapt(self, tenures: Tenures, solution: Solution) -> Tenures:
        """The lengths after a move to `solution`. A streak changes them once, however long it lasts."""
        if solution.beats(self.previous_value):
            self.improving, self.worsening = self.improving + 1, 0
        else:
            self.improving, self.worsening = 0, self.worsening + 1
        self.previous_value = solution.value

        if self.improving == self.parameters.improving_phase:
            return self._stepped(tenures, SHRINK)
        if self.worsening == self.parameters.worsening_phase:
            return self._stepped(tenures, GROW)
        return tenures

    def _stepped(self, tenures: Tenures, direction: int) -> Tenures:
        return Tenures(
            stepped(tenures.entry, direction, *self._entry), stepped(tenures.exit, direction, *self._exit)
        )
