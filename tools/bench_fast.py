"""The fast solver on public instances, on one core, with ten seeds.

small FILE...     Silva's 20 instances and the given MDPLIB files: time to the best-known value
large [NAME...]   Palubeckis's instances, 10 s a run
dwave FILE...     against dwave-samplers' tabu search, which gets ten times as long
limits            how closely time limits hold
population        100,000 points in 16 dimensions
"""

import math
import sys
from statistics import fmean, median

from mdp_ref import Instance, Result, load, solve
from mdp_ref.benchmarks.best_known import BestKnown, best_known
from mdp_ref.benchmarks.printed import printed_table
from tools.dwave_tabu import dwave_value, tuned_settings
from tools.measuring import in_a_new_process, row

SEEDS = range(1, 11)
SILVA = list(printed_table("4.1"))
POPULATION = """
import mdp_ref
from mdp_ref.conformance.verification import verify
from mdp_ref.search import Random
points = Random(1).uniform(100_000 * 16).reshape(-1, 16)
instance = mdp_ref.load(points, 50, metric="euclidean")
result = mdp_ref.solve(instance, None, "fast", seed=1)
swap = verify(instance, list(map(str, result.selected)), result.value, True).improving_swap
print(f"search {result.seconds:.2f} s, improving swap: {swap}")
"""


def runs_of(instance: Instance, seconds: float) -> tuple[BestKnown, list[Result]]:
    """Ten runs, each of which ends as soon as it has the best-known value."""
    best = best_known(instance)
    assert best, f"{instance.name} has no best-known value"
    return best, [
        solve(instance, None, "fast", seed=s, time_limit=seconds, target=best.threshold) for s in SEEDS
    ]


def small(files: list[str]) -> None:
    row("instance", "within 1 s", "within 0.1 s", "median ms", "slowest ms")
    everything = []
    for instance in map(load, SILVA + files):
        best, results = runs_of(instance, 1)
        times = [r.best_seconds if r.value >= best.threshold else math.inf for r in results]
        everything += times
        row(instance.name, *_times(times))
    row(f"all {len(everything)} runs", *_times(everything))


def _times(times: list[float]) -> tuple[int, int, float, float]:
    return sum(t <= 1 for t in times), sum(t <= 0.1 for t in times), 1000 * median(times), 1000 * max(times)


def large(names: list[str]) -> None:
    row("instance", "best known", "reached in", "mean gap, %", "worst gap, %", "median s to reach it")
    for instance in map(load, names or [f"p{n}_{k}" for n in (3000, 5000) for k in range(1, 6)]):
        best, results = runs_of(instance, 10)
        gaps = [100 * best.gap(result.value) for result in results]
        times = [r.best_seconds if r.value >= best.threshold else math.inf for r in results]
        hits = f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}"
        row(instance.name, best.value, hits, f"{fmean(gaps):.5f}", f"{max(gaps):.5f}", median(times))


def dwave(sources: list[str]) -> None:
    row(
        "instance",
        "dwave's settings",
        "dwave: hits",
        "mean gap, %",
        "fast: hits",
        "mean gap, %",
        "at least as good",
    )
    large_only = bool(sources) and all(source.startswith("p") for source in sources)
    for instance in map(load, sources if large_only else SILVA + sources):
        best, seconds = best_known(instance), 10 if large_only else 1
        assert best
        settings = tuned_settings(instance, seconds / 4)
        theirs = [best.gap(dwave_value(instance, settings, seconds, seed)) for seed in SEEDS]
        ours = [best.gap(solve(instance, None, "fast", seed=s, time_limit=seconds / 10).value) for s in SEEDS]
        figures = [figure for gaps in (theirs, ours) for figure in (gaps.count(0), 100 * fmean(gaps))]
        row(instance.name, settings, *figures, fmean(ours) <= fmean(theirs))


def limits(_: list[str]) -> None:
    row("instance", "limit, s", "taken, s: least", "most")
    for instance in map(load, ("matrizn500m50", "andrade-a-n2000-m1000-s1", "p3000_5", "p5000_5")):
        for limit, jobs in ((0.01, 1), (0.1, 1), (1, 1), (1, 2)):
            taken = [solve(instance, None, "fast", time_limit=limit, jobs=jobs).seconds for _ in range(5)]
            row(instance.name, f"{limit}, jobs {jobs}", min(taken), max(taken))


def population(_: list[str]) -> None:
    row("whole process, s", "peak MB", "")
    row(*in_a_new_process(POPULATION))


if __name__ == "__main__":
    {part.__name__: part for part in (small, large, dwave, limits, population)}[sys.argv[1]](sys.argv[2:])
