"""Tables 2.2, 2.3, 2.5 and 2.6: Silva's two blocks of iterations, which try and then favour values."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from mdp_ref.formulation import Number


def decimal(value: float) -> Fraction:
    """A parameter as the decimal it was written as: 0.1 is exactly one tenth."""
    return Fraction(str(value))


def rounded(value: Fraction) -> int:
    """The nearest whole number; a half goes up."""
    return math.floor(value + Fraction(1, 2))


class Means:
    """Eq. 2.9: μ_i(z), the mean value of the solutions built with the i-th parameter value."""

    def __init__(self, count: int) -> None:
        self._totals = [Fraction(0)] * count
        self._counts = [0] * count

    def add(self, i: int, value: Number) -> None:
        """Count one more solution."""
        self._totals[i] += Fraction(value)
        self._counts[i] += 1

    def __getitem__(self, i: int) -> Fraction | None:
        return self._totals[i] / self._counts[i] if self._counts[i] else None


class TwoBlockSchedule:
    """Block B1 gives each value an interval of iterations. B2 gives the better ones longer intervals.

    `ends` are the ends of the intervals of both blocks, as fractions of `iterations`. A run that
    goes on past `iterations` begins the schedule again.
    """

    def __init__(self, values: Sequence[Number], ends: Sequence[float], iterations: int) -> None:
        self.values = values
        self.ends = [rounded(decimal(end) * iterations) for end in ends]
        self._means = Means(len(values))
        self._interval = 0

    def choose(self, iteration: int) -> Number:
        """det_K or det_α: the value for an iteration, counted from 1."""
        self._interval = bisect_left(self.ends, (iteration - 1) % self.ends[-1] + 1)
        if self._interval < len(self.values):
            return self.values[self._interval]
        return self.ranking()[self._interval - len(self.values)]

    def record(self, value: Number) -> None:
        """Note the z built with the last choice. Only block B1 counts."""
        if self._interval < len(self.values):
            self._means.add(self._interval, value)

    def ranking(self) -> list[Number]:
        """L_k or L_α: the values by decreasing mean, in their own order on a tie, untried ones last."""

        def key(i: int) -> Fraction | float:
            mean = self._means[i]
            return math.inf if mean is None else -mean

        return [self.values[i] for i in sorted(range(len(self.values)), key=key)]
