"""Naming the rule that one step of a tabu search breaks."""

from mdp_ref.conformance.divergence import Divergence, infeasibility, move_in
from mdp_ref.conformance.records import Record
from mdp_ref.formulation import Move
from mdp_ref.tabu.neighbourhood import Neighbourhood


def admissible_move(neighbourhood: Neighbourhood, theirs: Record | None) -> Move | None:
    """A record's move, if it is feasible and admissible."""
    if theirs is None or not theirs.leaving or infeasibility(neighbourhood.solution, theirs):
        return None
    move = move_in(neighbourhood.solution, theirs)
    return move if move.gain > neighbourhood.aspiration_level or not neighbourhood.is_tabu(move) else None


def wrong_move(neighbourhood: Neighbourhood, iteration: int, theirs: Record, ours: Record) -> Divergence:
    """Why their step is not ours."""
    solution = neighbourhood.solution
    if theirs.event not in ("move", "pass"):
        rule = "restart" if theirs.event == "restart" else "best-move"
        return Divergence(rule, f"no {theirs.event} is due at iteration {iteration}", theirs, ours)
    if reason := infeasibility(solution, theirs):
        return Divergence("feasibility", reason, theirs, ours)
    if theirs.event == "pass":
        return Divergence(
            "aspiration" if ours.aspiration else "best-move", "a move is admissible", theirs, ours
        )

    move = move_in(solution, theirs)
    value = solution.value + move.gain
    if admissible_move(neighbourhood, theirs) is None:
        rule, why = _ban(neighbourhood, move, iteration)
        if abs(value - neighbourhood.best_value) <= solution.instance.tolerance:
            return Divergence("aspiration", f"{why}, and {value} only equals the best value", theirs, ours)
        return Divergence(
            rule, f"{why}, and {value} does not beat the best, {neighbourhood.best_value}", theirs, ours
        )
    if ours.value is None or len(move.leaving) != len(ours.leaving or ()):
        return Divergence("best-move", "the move is not in this search's neighbourhood", theirs, ours)
    if value >= ours.value - solution.instance.tolerance:
        return Divergence("tie-break", f"both give {value}, but ours comes first in the scan", theirs, ours)
    if ours.aspiration:
        detail = f"our move is tabu, but its {ours.value} beats the best, {neighbourhood.best_value}"
        return Divergence("aspiration", detail, theirs, ours)
    return Divergence(
        "best-move", f"it gives {value}, and an admissible move gives {ours.value}", theirs, ours
    )


def _ban(neighbourhood: Neighbourhood, move: Move, iteration: int) -> tuple[str, str]:
    stamps, tenures = neighbourhood.lists
    for q in (q for q in move.entering if not neighbourhood.may_enter[q]):
        return (
            "entry-tabu",
            f"{q} left at iteration {stamps[q]} and is barred through {stamps[q] + tenures.entry}",
        )
    for p in (p for p in move.leaving if not neighbourhood.may_leave[p]):
        return (
            "exit-tabu",
            f"{p} entered at iteration {stamps[p]} and is held through {stamps[p] + tenures.exit}",
        )
    return "hash-tabu", f"the solution was visited shortly before iteration {iteration}"
