"""§2.1: the objective, z(M) = Σ d_ij over the pairs i < j of M."""

import math
from collections.abc import Iterable
from itertools import chain
from numbers import Integral

import numpy as np

from mdp_ref.errors import InputError
from mdp_ref.formulation.arrays import Elements, Number
from mdp_ref.formulation.instance import Instance


def objective(instance: Instance, elements: Iterable[int]) -> Number:
    """z(M) from the distances alone. Real values do not depend on the elements' order or the platform.

    >>> objective(Instance([[0, 3, 5], [3, 0, 4], [5, 4, 0]]), [0, 2])
    5
    """
    chosen = np.sort(checked_elements(instance, elements))
    rows = (instance.between(chosen[k : k + 1], chosen[:k])[0] for k in range(1, len(chosen)))
    if instance.is_integer:
        return sum(int(row.sum()) for row in rows)
    return math.fsum(chain.from_iterable(row.tolist() for row in rows))


def checked_elements(instance: Instance, elements: Iterable[int]) -> Elements:
    """Distinct positions of N, in the order given."""
    seen: dict[int, None] = {}
    for i in elements:
        if isinstance(i, bool) or not isinstance(i, Integral) or not 0 <= i < instance.n:
            raise InputError(f"{i!r} is not an element: positions run from 0 to {instance.n - 1}")
        if i in seen:
            raise InputError(f"element {i} is given twice")
        seen[i] = None
    return np.fromiter(seen, np.intp, len(seen))
