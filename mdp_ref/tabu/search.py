"""Table 3.1: the tabu search loop. T2L, TST and TLT differ only in the parts that it is given."""

from dataclasses import dataclass

from mdp_ref.formulation import Solution
from mdp_ref.search import Run
from mdp_ref.search.events import Moved, Passed, Restarted, SecondFound, Started
from mdp_ref.tabu.hashing import SolutionMemory
from mdp_ref.tabu.lists import TabuLists
from mdp_ref.tabu.long_term import LongTermMemory, Second
from mdp_ref.tabu.neighbourhood import Neighbourhood, Scanned
from mdp_ref.tabu.scan import Scan
from mdp_ref.tabu.short_term import ShortTermMemory


@dataclass
class TabuSearch:
    """The current solution s, its tabu lists, and the parts that steer them."""

    run: Run
    solution: Solution
    lists: TabuLists
    scan: Scan
    short_term: ShortTermMemory | None = None
    long_term: LongTermMemory | None = None
    visited: SolutionMemory | None = None

    def search(self) -> None:
        """TabuSearchBase. The run keeps k and s*."""
        run, long_term = self.run, self.long_term
        run.emit(Started(0, self.solution.elements, self.solution.value))
        run.offer(self.solution)  # s* := s
        while run.next_iteration():  # while not the stop condition: k := k + 1
            if long_term and (second := long_term.restart(run.iteration, run.best_iteration)):
                self.restart_from(second)  # §3.3
            else:
                self.explore()  # s := the best of I(s, k) = N(s) - T(s, k) + A(s, k)
            run.offer(self.solution)  # if z(s) > z(s*) then s* := s

    def explore(self) -> None:
        """Make the best admissible move, if there is one, and update the memories."""
        run, k = self.run, self.run.iteration
        if self.visited:
            self.visited.visit(self.solution)
        neighbourhood = Neighbourhood(self.solution, self.lists, k, run.best_value, self.visited)
        move = self.scan(neighbourhood, None)
        if run.observer:
            run.emit(Scanned(k, neighbourhood))

        if self.long_term:
            second = move and self.scan(neighbourhood, move)
            self.long_term.remember(self.solution, self.lists, second, k)
            if second and run.observer:
                run.emit(SecondFound(k, second.leaving, second.entering, self.solution.value + second.gain))

        if move is None:
            run.emit(Passed(k))
        else:
            self.solution, self.lists = self.solution.after(move), self.lists.after(move, k)
            if run.observer:
                value, aspiration = self.solution.value, neighbourhood.is_tabu(move)
                run.emit(Moved(k, move.leaving, move.entering, value, *self.lists.tenures, aspiration))
            if self.short_term:
                self.lists = self.lists.with_tenures(self.short_term.adapt(self.lists.tenures, self.solution))

        if self.long_term:
            self.long_term.watch(self.lists.tenures)

    def restart_from(self, second: Second) -> None:
        """Restore a stored state and make its move. The clock and the streaks are left as they are."""
        k, move = self.run.iteration, second.move
        if self.visited:
            self.visited.visit(self.solution)
        self.solution, self.lists = second.solution.after(move), second.lists.after(move, k)
        self.run.restarts += 1
        selected, value = self.solution.elements, self.solution.value
        self.run.emit(
            Restarted(k, second.iteration, move.leaving, move.entering, selected, value, *self.lists.tenures)
        )
