"""Whether each element of a construction (§2.4, §3.1.1) was a permitted pick.

Random draws cannot be replayed, so a pick is permitted if some draw and some order of ties give it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mdp_ref.conformance.divergence import Divergence, check_value, solution_in
from mdp_ref.conformance.records import Record
from mdp_ref.construction import andrade, ghosh, mdi
from mdp_ref.construction.batch import Batch
from mdp_ref.construction.filtered import Construction
from mdp_ref.construction.parameters import ConstructionParameters
from mdp_ref.construction.schedule import TwoBlockSchedule
from mdp_ref.construction.sorted_rows import LargestSums
from mdp_ref.construction.threshold import threshold_rcl
from mdp_ref.formulation import Mask, Number, Solution, Values

SECTIONS = {"greedy": "2.4", "kld": "2.4.1", "kld-adaptive": "2.4.1", "mdi": "2.4.2", "andrade": "2.4.4"}


def check_construction(
    theirs: Record, construction: Construction, parameters: ConstructionParameters
) -> Solution:
    """The constructed solution, if it could have come from this iteration of `construction`."""
    instance, name = construction.run.instance, parameters.construction
    solution = solution_in(instance, theirs, theirs.selected)
    parameter = _parameter(theirs, construction, parameters)
    batch = Batch(construction.tables, 1)
    if name == "ghosh":
        for pick, (lower, upper) in zip(solution.elements, ghosh.estimates(batch), strict=False):
            if not _wins_for_some_u(pick, lower[0], upper[0], batch):
                detail = (
                    f"pick {batch.count + 1}, element {pick}, is not the best of Eq. 2.12 for any u (§2.4.3)"
                )
                raise Divergence("rcl", detail, theirs)
            batch.add(np.array([pick]))
    else:
        for pick, permitted in zip(solution.elements, _permitted(name, batch, parameter), strict=False):
            if not permitted[0, pick]:
                rcl = np.flatnonzero(permitted).tolist()
                shown = ", ".join(map(str, rcl[:20])) + ", ..." * (len(rcl) > 20)
                detail = f"pick {batch.count + 1}, element {pick}, is outside the RCL of §{SECTIONS[name]}"
                raise Divergence("rcl", f"{detail}: {shown}", theirs)
            batch.add(np.array([pick]))
    check_value(instance, theirs, solution.value)
    if construction.schedule:
        construction.schedule.record(solution.value)
    return solution


def is_greedy_order(solution: Solution) -> bool:
    """Whether §3.1.1 inserts these elements in this order, under some order of ties."""
    instance, order = solution.instance, solution.elements
    partial = Solution.of(instance, order[:2])
    if len(order) > 1 and partial.value < instance.distance_range[1] - instance.tolerance:
        return False
    for pick in order[2:]:
        if partial.d_in[pick] < partial.d_in[partial.outside].max() - instance.tolerance:
            return False
        partial = partial.add(pick)
    return True


def _parameter(theirs: Record, construction: Construction, parameters: ConstructionParameters) -> Number:
    """This iteration's K or α. Where it is drawn and not reported, the most permissive."""
    if construction.schedule is None:
        return 0
    scheduled = construction.schedule.choose(max(construction.run.iteration, 1))
    allowed: Sequence[Number] = (
        [scheduled] if isinstance(construction.schedule, TwoBlockSchedule) else parameters.alphas
    )
    if theirs.parameter is None:
        return max(allowed)
    for value in (value for value in allowed if value - 1e-6 <= theirs.parameter <= value + 1e-6):
        return value
    raise Divergence(
        "schedule", f"the parameter is {theirs.parameter}, not {' or '.join(map(str, allowed))}", theirs
    )


def _permitted(name: str, batch: Batch, parameter: Number) -> Iterator[Mask]:
    """The permitted picks before each step. The caller adds the pick to `batch` in between."""
    row_sums, size = batch.tables.row_sums, int(parameter)

    def with_ties(g: Values, rcl: Mask) -> Mask:
        g = np.broadcast_to(g, rcl.shape)
        permitted: Mask = batch.candidates & (g >= g[rcl].min() - batch.instance.tolerance)
        return permitted

    def top(g: Values, size: int) -> Mask:
        return with_ties(g, batch.top(g, size))

    if name == "mdi":
        yield batch.candidates
        yield top(batch.d_in, 1)
    elif name == "andrade":
        yield top(row_sums, batch.instance.m)
    largest = LargestSums(batch.tables.farthest, 1, size - 1) if name == "kld-adaptive" else None
    while True:
        if largest:
            yield top(batch.d_in + largest.sums, size)
            largest.remove(batch.picks[-1], batch.candidates)
        elif name == "kld":
            yield top(row_sums, size - batch.count)
        elif name == "mdi":
            yield top(mdi.dsum(batch), mdi.rcl_size(batch.instance.n, parameter))
        elif name == "andrade":
            yield with_ties(andrade.scaled_delta_z(batch), andrade.build_list(batch))
        else:
            yield threshold_rcl(batch, parameter)


def _wins_for_some_u(pick: int, lower: Values, upper: Values, batch: Batch) -> bool:
    """Its lead over each rival is linear in u, so each rival leaves it an interval of [0, 1]."""
    rivals = batch.candidates[0]
    slack = batch.instance.tolerance + 1e-12 * max(abs(lower[rivals]).max(), abs(upper[rivals]).max())
    at_0, at_1 = lower[pick] - lower[rivals] + slack, upper[pick] - upper[rivals] + slack
    if ((at_0 < 0) & (at_1 < 0)).any():
        return False
    earliest = (at_0[at_0 < 0] / (at_0 - at_1)[at_0 < 0]).max(initial=0)
    latest = (at_0[at_1 < 0] / (at_0 - at_1)[at_1 < 0]).min(initial=1)
    return bool(earliest <= latest)
