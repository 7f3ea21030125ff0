"""§3.1.1: the greedy solution from which the tabu search starts."""

from mdp_ref.formulation import Instance, Solution, first_maximum
from mdp_ref.search import DEFAULT_STOP, Observer, Result, Run, StopRule
from mdp_ref.search.events import Started


def farthest_pair(instance: Instance) -> tuple[int, ...]:
    """The pair (i, j), j < i, of largest d_ij: on a tie the least i, then the least j."""
    if instance.n == 1:
        return (0,)
    d = instance.d
    i = max(range(1, instance.n), key=lambda i: d[i, :i].max())
    return i, int(d[i, :i].argmax())


def greedy_solution(instance: Instance) -> Solution:
    """Begin with the farthest pair, then keep inserting the element of largest D_in. O(n² + mn)."""
    solution = Solution.of(instance, farthest_pair(instance)[: instance.m])
    while len(solution.inside) < instance.m:
        best = first_maximum(solution.d_in[solution.outside], instance.tolerance)
        solution = solution.add(solution.outside[best])
    return solution


def greedy(
    instance: Instance,
    *,
    stop: StopRule = DEFAULT_STOP,
    seed: int | None = None,
    observer: Observer | None = None,
) -> Result:
    """The greedy construction as an algorithm of its own. It always runs to its end."""
    with Run("greedy", instance, stop, seed, observer) as run:
        solution = greedy_solution(instance)
        run.emit(Started(0, solution.elements, solution.value))
        run.offer(solution)
    return run.result()
