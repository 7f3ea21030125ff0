"""Fixing elements in or out, and weighting them, by making another instance for any algorithm to solve.

With a set I included, each free element i brings c_i = Σ d_ij over j in I, plus its weight.
A selection of m' free elements has each of them in m' - 1 pairs, so d'_ij = (m' - 1) d_ij + c_i + c_j
spreads c over the pairs and keeps whole numbers whole. The whole selection is then worth what I is,
plus z' / (m' - 1).
"""

import csv
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np

from mdp_ref.errors import InputError, unknown
from mdp_ref.formulation import Elements, Instance, Label, Number, Values, objective
from mdp_ref.population.items import Population
from mdp_ref.population.origin import DerivedInstance, Origin
from mdp_ref.population.space import Some, Space
from mdp_ref.search import Result, StopRule
from mdp_ref.search.events import Event
from mdp_ref.search.proof import checked_bound


def positions_of(instance: Instance, labels: Label | Iterable[Label]) -> list[int]:
    """The positions of labelled elements. A string is a comma-separated list, with CSV's quoting."""
    if labels is None:
        return []
    known = {normalize("NFC", str(label)): i for i, label in enumerate(instance.labels)}
    known |= {str(label): i for i, label in enumerate(instance.labels)}
    if isinstance(labels, str):
        labels = [labels] if labels in known else split_list(labels)
    elif not isinstance(labels, Iterable):
        labels = [labels]
    names = [name if name in known else normalize("NFC", name) for name in map(str, labels)]
    for name in (name for name in names if name not in known):
        if isinstance(instance.labels, range):
            raise InputError(
                f"unknown label {name!r}: labels run from {instance.labels[0]} to {instance.labels[-1]}"
            )
        raise unknown("label", name, known)
    return sorted({known[name] for name in names})


def split_list(text: str) -> list[str]:
    """The items of a comma-separated list. An item with a comma in it goes in double quotes."""
    cells = next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


def folded(d: Values, scale: int, of_rows: Values, of_columns: Values) -> Values:
    """A table of d'_ij = scale · d_ij + c_i + c_j."""
    distances: Values = scale * d + (of_rows[:, np.newaxis] + of_columns)
    return distances


class _Folded(Space):
    """d' on the free items of a population."""

    def __init__(self, whole: Population, free: Elements, scale: int, c: Values) -> None:
        self.whole, self.free, self.scale, self.c = whole, free, scale, c
        self.n, self.width, self.can_be_sent = len(free), whole.space.width, whole.space.can_be_sent

    @property
    def quick_is_exact(self) -> bool:
        return self.whole.space.quick_is_exact

    def paired(self, first: Elements, second: Elements) -> Values:
        d = self.whole.space.paired(self.free[first], self.free[second])
        distances: Values = self.scale * d + (self.c[first] + self.c[second])
        return distances

    def exact(self, rows: Elements, columns: Elements) -> Values:
        return self._table(self.whole.between, rows, columns)

    def quick(self, rows: Elements, columns: Some) -> Values:
        return self._table(self.whole.quick, rows, columns)

    def rough(self, rows: Elements, columns: Some) -> Values:
        table = self.whole.space.rough(self.free[rows], self._items(columns))
        if not self.origin.greatest < min(16 * self.scale * self.whole.origin.greatest, 1e30):
            table = table.astype(np.float64, copy=False)  # In single precision, c would hide the distances.
        table *= self.scale
        table += self.c[rows, np.newaxis].astype(table.dtype)
        table += self.c[columns].astype(table.dtype)
        return table

    def _items(self, some: Some) -> Some:
        return some if self.n == self.whole.n else self.free[some]

    def _table(
        self, distances: Callable[[Elements, Elements], Values], rows: Elements, columns: Some
    ) -> Values:
        d = distances(self.free[rows], self.free[columns]).astype(np.float64, copy=False)
        return folded(d, self.scale, self.c[rows], self.c[columns])

    @cached_property
    def origin(self) -> Origin:
        """Adding c_i + c_j, on the diagonal too, changes nothing on the hyperplane where concavity counts."""
        greatest, error, diagonal = self.whole.origin
        size = self.scale * greatest + 2 * float(abs(self.c).max())
        return Origin(
            size,
            None if error is None else self.scale * error + 4 * sys.float_info.epsilon * size,
            self.scale * np.broadcast_to(diagonal, self.whole.n)[self.free] + 2.0 * self.c,
        )

    @property
    def is_whole_by_rule(self) -> bool:
        return self.whole.is_integer and self.c.dtype.kind == "i"


def check_fixed(whole: Instance, included: Sequence[int], excluded: Sequence[int]) -> None:
    """Refuse fixed elements that leave no selection."""
    for i in sorted(set(included) & set(excluded)):
        raise InputError(f"{whole.labels[i]!r} is both included and excluded")
    if len(included) > whole.m:
        raise InputError(f"{len(included)} elements are included, but m is {whole.m}")
    if whole.n - len(excluded) < whole.m:
        raise InputError(f"excluding {len(excluded)} of {whole.n} elements leaves fewer than m = {whole.m}")


def weighted_value(instance: Instance, selected: Sequence[int], weights: Values | None) -> Number:
    """z plus the chosen weights."""
    return objective(instance, selected) + (0 if weights is None else total_of(weights, selected))


def total_of(weights: Values, selected: Sequence[int]) -> Number:
    """An exact sum of some weights."""
    chosen: list[Number] = weights[list(selected)].tolist()
    return sum(chosen) if weights.dtype.kind == "i" else math.fsum(chosen)


class Reduction:
    """An instance with some positions included and some excluded, and the way back from the rest.

    `weights` are what each element adds to the value of a selection that has it.
    """

    def __init__(
        self, whole: Instance, included: Sequence[int], excluded: Sequence[int], weights: Values | None = None
    ) -> None:
        check_fixed(whole, included, excluded)
        self.whole, self.included, self.weights = whole, tuple(included), weights
        self.free = np.delete(np.arange(whole.n), [*included, *excluded])
        self.m = whole.m - len(included)
        self._scale = max(self.m - 1, 1) if included or weights is not None else 1
        self._constant = weighted_value(whole, included, weights)
        self._c: Values = sum(
            (whole.between(np.array([i]), self.free)[0] for i in included), np.zeros(len(self.free), np.int64)
        )
        self._tolerance = whole.tolerance
        if weights is not None and self.m:
            self._fold_in(weights[self.free])

    def _fold_in(self, weights: Values) -> None:
        """Taking the least weight out of them all keeps c small, and not negative."""
        whole, least = self.whole, weights.min().item()
        self._c, self._constant = self._c + (weights - least), self._constant + self.m * least
        if not whole.is_integer or weights.dtype.kind == "f":
            rounding = 16 * sys.float_info.epsilon * (whole.m + 16)
            greatest, heaviest = max(map(abs, whole.distance_range)), float(abs(weights).max())
            self._tolerance = rounding * (whole.m * greatest + 4 * heaviest + abs(self._constant))
            if self.m > 1 and 0 < greatest < 4000 * rounding * np.ptp(weights):
                raise InputError(
                    f"the weights differ by {np.ptp(weights):.3g}, so much that rounding would hide the"
                    " distances: use a smaller factor, or --exclude what must not be chosen"
                )

    def forced_selection(self) -> tuple[int, ...] | None:
        """The best selection, if fewer than two elements are left to choose and so no pair is."""
        if self.m >= 2:
            return None
        return self.selection([int(self._c.argmax())] if self.m else [])

    def instance(self) -> Instance:
        """The instance on the free elements, for m' ≥ 2."""
        if len(self.free) == self.whole.n and self.weights is None:
            return self.whole
        if isinstance(self.whole, Population):
            return Population(_Folded(self.whole, self.free, self._scale, self._c), self.m)
        d = folded(self.whole.between(self.free, self.free), self._scale, self._c, self._c)
        np.fill_diagonal(d, 0)
        try:
            reduced = DerivedInstance(d, self.m, labels=[self.whole.labels[i] for i in self.free.tolist()])
        except InputError:
            raise InputError(
                "with the included elements and the weights, sums would overflow; rescale the distances"
            ) from None
        reduced._origin = Origin(diagonal=2.0 * self._c)
        return reduced

    def selection(self, reduced: Iterable[int]) -> tuple[int, ...]:
        """The whole selection: the included elements, then the chosen free ones."""
        return self.included + tuple(self.free.item(i) for i in reduced)

    def value(self, reduced: Number) -> Number:
        """z of the whole selection, from z'. A bound on z' gives a bound on z."""
        exact = self.whole.is_integer and self._c.dtype.kind == "i" and isinstance(reduced, int)
        return self._constant + (reduced // self._scale if exact else reduced / self._scale)

    def reduced_value(self, value: Number) -> Number:
        """z' from z."""
        return (value - self._constant) * self._scale

    def stop(self, rule: StopRule) -> StopRule:
        """A stop rule for the reduced instance."""
        return rule if rule.target is None else replace(rule, target=self.reduced_value(rule.target))

    def event(self, reduced: Event) -> Event:
        """An event of the reduced run, in the whole instance's positions and values."""
        changes: dict[str, Any] = {}
        for name, content in ((field.name, getattr(reduced, field.name)) for field in fields(reduced)):
            if name in ("selected", "initial", "guide"):
                changes[name] = self.selection(content)
            elif name in ("leaving", "entering"):
                changes[name] = tuple(self.free.item(i) for i in content)
            elif name in ("value", "bound"):
                changes[name] = self.value(content)
        return replace(reduced, **changes)

    def result(self, reduced: Result) -> Result:
        """The result for the whole instance."""
        selected = tuple(sorted(self.selection(reduced.selected)))
        value = weighted_value(self.whole, selected, self.weights)
        bound = None
        if reduced.bound is not None:
            is_met = reduced.bound == reduced.value and self.weights is None  # Weights can round a gap away.
            bound = value if is_met else self.value(reduced.bound) + self._tolerance
            bound = checked_bound(bound, value, self._tolerance)
        return replace(
            reduced,
            n=self.whole.n,
            m=self.whole.m,
            value=value,
            selected=selected,
            labels=tuple(self.whole.labels[i] for i in selected),
            improvements=tuple((seconds, self.value(z)) for seconds, z in reduced.improvements),
            bound=bound,
            root_relaxation=None if reduced.root_relaxation is None else self.value(reduced.root_relaxation),
            root_value=None if reduced.root_value is None else self.value(reduced.root_value),
        )
