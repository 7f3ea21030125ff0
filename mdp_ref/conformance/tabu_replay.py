"""Stepping the real tabu search alongside a trace.

With any order of ties, a trace may not say which stored state a restart went back to. The replay
then forks, once for each that fits.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mdp_ref.conformance.divergence import Divergence, check_numbers, check_value
from mdp_ref.conformance.ending import check_ending, ended_early
from mdp_ref.conformance.faults import Fault
from mdp_ref.conformance.records import Record
from mdp_ref.conformance.tabu_rules import admissible_move, wrong_move
from mdp_ref.conformance.trace_writer import record_of
from mdp_ref.formulation import Move, Solution
from mdp_ref.search.events import Event
from mdp_ref.tabu.lists import Tenures
from mdp_ref.tabu.long_term import Second
from mdp_ref.tabu.neighbourhood import Neighbourhood
from mdp_ref.tabu.search import TabuSearch

MAX_SILENT_PASSES = 100_000
CERTAIN = 10**6
"""With this many orders of the admissible moves, in which one alone stores nothing, S is not empty."""


class Explored(NamedTuple):
    """An earlier iteration, from which a program with another scan order may have stored a move."""

    iteration: int
    neighbourhood: Neighbourhood
    winner: Move
    stored_tenures: Tenures


class Replay:
    """One reading of a trace so far. `position` is how many records have been agreed on."""

    def __init__(self, search: TabuSearch, records: Sequence[Record], any_ties: bool, fault: Fault) -> None:
        self.search, self.records, self.any_ties, self.fault = search, records, any_ties, fault
        self.position = 0
        self._true_scan = search.scan
        self._start = self._previous = search.solution
        self._explored: list[Explored] = []
        self._orders = 1.0
        self._silent_passes = 0
        self._ours: list[Record] = []
        self._scanned: Neighbourhood | None = None
        self._attach()

    def follow(self) -> list["Replay"]:
        """Go on to the end of the run, and return nothing; or to a fork, and return its branches."""
        search, run = self.search, self.search.run
        while run.next_iteration():
            long_term = search.long_term
            if long_term and self.any_ties and long_term.is_due(run.iteration, run.best_iteration):
                return self._fork_at_restart()
            self._step(long_term.restart(run.iteration, run.best_iteration) if long_term else None)
        check_ending(run, self.records[self.position :], exact=not self.any_ties)
        return []

    def state(self) -> object:
        """What the future depends on, so that branches that have met again are followed once."""
        search, k = self.search, self.search.run.iteration
        recent = search.lists.stamps.clip(k - 4 * max(search.lists.tenures) - 16)
        return self.position, k, search.solution.members, recent.tobytes(), search.lists.tenures

    def _step(self, restart: Second | None) -> None:
        """One iteration, compared with the trace."""
        search, before = self.search, self.search.solution
        self._ours, self._scanned = [], None
        if restart:
            search.restart_from(restart)
            before, self._orders = restart.solution, 1.0
        else:
            search.explore()
        self._previous = before
        search.run.offer(search.solution)

        second, theirs = self._next_records()
        ours = self._ours[-1]
        if ours.event == "pass" and self._is_left_out(theirs):
            return
        if theirs is None or theirs.event == "end":
            raise ended_early(search.run, theirs, ours)
        self._compare(theirs, ours, before)
        if second and not self.fault.cause:
            self._compare_second(second)
        self.position += 2 if second else 1
        self._silent_passes = 0

    def _compare(self, theirs: Record, ours: Record, before: Solution) -> None:
        k = self.search.run.iteration
        if not self.fault.tenures and not self.fault.view and ours.event != "pass":
            for name in ("entry_tenure", "exit_tenure"):
                if (
                    self._scanned
                    and theirs.event == "move"
                    and getattr(theirs, name) not in (None, getattr(ours, name))
                ):
                    raise Divergence("tenure", f"{name} is {getattr(ours, name)} here", theirs, ours)
        if self._scanned is None:
            if not _fits_restart(theirs, ours):
                raise Divergence(
                    "restart", f"iteration {k} restarts from iteration {ours.stored_at}", theirs, ours
                )
        elif theirs.event != ours.event or not theirs.same_move(ours):
            raise wrong_move(self._scanned, k, theirs, ours)
        if theirs.iteration not in (None, k):
            raise Divergence("stop", f"this is iteration {k}, not {theirs.iteration}", theirs, ours)
        if self.fault.cause:  # A faulty program's numbers are wrong in ways of their own.
            return
        check_numbers(theirs, before, self.search.solution, ours)
        if theirs.selected is not None and sorted(theirs.selected) != sorted(self.search.solution.elements):
            raise Divergence("feasibility", "the move does not lead to the solution listed", theirs, ours)
        if ours.aspiration is not None and theirs.aspiration not in (None, ours.aspiration):
            raise Divergence(
                "aspiration", f"the move is {'' if ours.aspiration else 'not '}tabu", theirs, ours
            )

    def _compare_second(self, theirs: Record) -> None:
        ours = self._ours[0] if len(self._ours) > 1 else None
        move = self._scanned and admissible_move(self._scanned, theirs)
        if not move or not self._scanned or theirs.same_move(self._ours[-1]):
            raise Divergence("second-solution", "it is not another admissible move", theirs, ours)
        if not self.any_ties and not (ours and theirs.same_move(ours)):
            value, winner = self._scanned.solution.value + move.gain, self._ours[-1].value or 0
            runner_up = ours is None or (ours.value or 0) < value <= winner
            cause = (
                "it is taken from all the moves, not only from those before the winner" if runner_up else None
            )
            raise Divergence("second-solution", "it is not that move", theirs, ours, cause=cause)
        check_value(self.search.run.instance, theirs, self._scanned.solution.value + move.gain, ours)

    def _next_records(self) -> tuple[Record | None, Record | None]:
        """The next step's record, and the second solution before it if the trace gives one."""
        first, following = [*self.records[self.position : self.position + 2], None, None][:2]
        return (first, following) if first and first.event == "second" else (None, first)

    def _is_left_out(self, theirs: Record | None) -> bool:
        """Whether the trace skips this pass, as one that holds only moves does."""
        self._silent_passes += 1
        later = (
            theirs is None
            or theirs.event == "end"
            or (theirs.iteration or math.inf) > self.search.run.iteration
        )
        return (
            later and self._silent_passes < MAX_SILENT_PASSES and (theirs is None or theirs.event != "pass")
        )

    def _scan(self, neighbourhood: Neighbourhood, before: Move | None) -> Move | None:
        """The search's scan, as the fault has it, but taking their move where that is as good."""
        if before is not None:
            return self._true_scan(neighbourhood, before)
        seen = self._scanned = neighbourhood
        if self.fault.tenures:
            lists = neighbourhood.lists.with_tenures(self.fault.tenures(neighbourhood.lists.tenures))
            seen = Neighbourhood(
                seen.solution, lists, self.search.run.iteration, seen.best_value, seen.visited
            )
        if self.fault.view:
            seen = self.fault.view(seen, self._previous, self._start)
        move = self._true_scan(seen, None)
        if move and (self.any_ties or self.fault.first_improvement):
            theirs = admissible_move(seen, self._next_records()[1])
            tied = (
                theirs and self.any_ties and theirs.gain >= move.gain - 2 * seen.solution.instance.tolerance
            )
            hasty = theirs and self.fault.first_improvement and theirs.gain > 0
            move = theirs if theirs and len(theirs.leaving) == len(move.leaving) and (tied or hasty) else move
        if move and self.any_ties and self.search.long_term:
            tenures = self.search.long_term.previous_tenures or neighbourhood.lists.tenures
            self._explored.append(Explored(self.search.run.iteration, neighbourhood, move, tenures))
            solution = neighbourhood.solution
            free = (
                neighbourhood.may_leave[solution.inside].sum()
                * neighbourhood.may_enter[solution.outside].sum()
            )
            self._orders = min(self._orders * max(int(free), 1), CERTAIN)
        return move

    def _fork_at_restart(self) -> list["Replay"]:
        """The scan order decides what S holds, so any admissible move passed over earlier will do."""
        assert self.search.long_term
        theirs, k = self._next_records()[1], self.search.run.iteration
        options: list[Second | None] = []
        for iteration, neighbourhood, winner, tenures in self._explored:
            neighbourhood.visited = None  # The hashes have moved on since.
            move = admissible_move(neighbourhood, theirs)
            if move and move[:2] != winner[:2]:
                options.append(
                    Second(neighbourhood.solution, neighbourhood.lists.with_tenures(tenures), move, iteration)
                )
        options.sort(key=lambda second: second.value if second else 0)
        if self._orders < CERTAIN or not self.search.long_term.seconds:
            options.insert(0, None)

        branches, failures = [], []
        for option in options:
            branch = self._copy()
            try:
                branch._step_after_choosing(option)
                branches.append(branch)
            except Divergence as divergence:
                failures.append(divergence)
        if branches:
            return branches
        if theirs is None or theirs.event == "end":
            raise ended_early(self.search.run, theirs, None)
        if theirs.event != "restart" and options[:1] == [None]:
            raise failures[0]
        for failure in (failure for failure in failures if failure.rule in ("objective", "gain")):
            raise failure
        raise Divergence(
            "restart", f"iteration {k} restarts, with an admissible move passed over earlier", theirs
        )

    def _step_after_choosing(self, restart: Second | None) -> None:
        if restart and (long_term := self.search.long_term):
            long_term.note_restart(self.search.run.iteration)
            del long_term.seconds[:1]
        self._step(restart)

    def _copy(self) -> "Replay":
        other, search = copy.copy(self), self.search
        other._explored = list(self._explored)
        other.search = replace(
            search,
            run=copy.copy(search.run),
            short_term=copy.copy(search.short_term),
            long_term=copy.copy(search.long_term),
            visited=copy.deepcopy(search.visited),
        )
        if other.search.long_term:
            other.search.long_term.seconds = list(other.search.long_term.seconds)
        other._attach()
        return other

    def _attach(self) -> None:
        self.search.scan, self.search.run.observer = self._scan, self._observe

    def _observe(self, event: Event) -> None:
        if record := record_of(event):
            self._ours.append(record)


def _fits_restart(theirs: Record, ours: Record) -> bool:
    """A restart may be given as a plain move, and with as few of its fields as that has."""
    same = all(
        getattr(theirs, name) in (None, getattr(ours, name))
        for name in ("stored_at", "entry_tenure", "exit_tenure")
    )
    listed = theirs.selected is None or sorted(theirs.selected) == sorted(ours.selected or ())
    return theirs.event in ("restart", "move") and theirs.same_move(ours) and same and listed
