"""Table 2.9: GRASP that relinks each solution with one from an elite set."""

from dataclasses import dataclass

from mdp_ref.construction.filtered import Construction
from mdp_ref.formulation import Instance
from mdp_ref.local_search.descent import local_search
from mdp_ref.path_relinking.elite import EliteSet
from mdp_ref.path_relinking.relinking import RELINK_TYPES, path_relinking
from mdp_ref.pure_grasp import GraspParameters, grasp_stop
from mdp_ref.search import DEFAULT_STOP, Observer, Result, Run, StopRule
from mdp_ref.search.events import Evaluated
from mdp_ref.search.parameters import choice, whole

ONLY = ("grasp-pr",)


@dataclass(frozen=True, kw_only=True)
class PathRelinkingParameters(GraspParameters):
    """The thesis gives no values for these three."""

    relink: str = choice("backward", RELINK_TYPES, ONLY, "RelinkType: T1, T2 or T3")
    elite_size: int = whole(10, 1, ONLY, "the size of the elite set E")
    elite_selection: str = choice(
        "random", ("random", "best"), ONLY, "EliteSel: which member of E to relink with"
    )


DEFAULTS = PathRelinkingParameters()


def grasp_pr(
    instance: Instance,
    parameters: PathRelinkingParameters = DEFAULTS,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """Table 2.9, GRASP_PR."""
    with Run("grasp-pr", instance, grasp_stop(stop), seed, observer) as run:  # line 1
        construction = Construction(run, parameters, run.stop.iterations)
        elite = EliteSet(parameters.elite_size)  # line 2
        constructed: set[tuple[int, ...]] = set()  # line 3, the Filter
        while run.next_iteration():  # line 4
            solution = construction.build()  # line 5
            if (key := tuple(sorted(solution.elements))) not in constructed:  # lines 6-7
                constructed.add(key)
                solution = local_search(solution, parameters.local_search, run)  # line 8
            if elite.is_full:  # line 10
                partner = elite.select(parameters.elite_selection, run.random)  # line 11
                solution = path_relinking(solution, partner, parameters.relink, run)  # line 12
            elite.insert(solution)  # line 14
            run.emit(Evaluated(run.iteration, solution.elements, solution.value))
            run.offer(solution)  # lines 15-18
    return run.result()  # line 20
