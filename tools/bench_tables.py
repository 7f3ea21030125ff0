"""Tables of items, on one core (set OPENBLAS_NUM_THREADS=1). Every time of ours includes loading the table.

rivals FOLDER   `fast` against a greedy method, and against the checkout in FOLDER
others FOLDER   values on other tables like the two hardest, with no limit and with one
growth          time and memory from 100 to a million items
matrices        a whole matrix against X @ X.T or scipy's pdist, and its memory
limits          how closely time limits hold
"""

import sys
import time
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
from pyversity import Strategy, diversify
from scipy.spatial.distance import pdist

from mdp_ref import load, objective, solve
from tools.measuring import Checkout, in_a_new_process, quickest, row
from tools.tables import CASES, plain_greedy, table

SEEDS = range(1, 6)
MEASURED = """
import time, mdp_ref
from tools.tables import table
x = table({n}, {width}, {metric!r})
before = int(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmRSS')))
started = time.perf_counter()
{work}
print(time.perf_counter() - started, before * 1024 / 1e6, x.nbytes / 1e6)
"""


def rival(x: Any, metric: str, m: int) -> list[int]:
    """A plain greedy for fingerprints, and pyversity's MSD for the rest."""
    if metric == "tanimoto":
        return plain_greedy(x, m)
    chosen: list[int] = diversify(x, np.ones(len(x)), m, strategy=Strategy.MSD, diversity=1).indices.tolist()
    return chosen


def rivals() -> None:
    row(
        "table",
        "baseline, s",
        "its value",
        "ours, s",
        "median value",
        "seeds no lower",
        "greedy, s",
        "its value",
        "ratio",
    )
    with Checkout(sys.argv[2], Path(__file__).with_name("tables.py").read_text()) as there:
        for name, (n, width, metric, m) in CASES.items():
            x, started = table(n, width, metric), time.perf_counter()
            theirs = there.value_of(
                f"solve(table{n, width, metric}, {m}, 'fast', metric={metric!r}, seed=1).value"
            )
            baseline, calls = (
                time.perf_counter() - started,
                [partial(solve, x, m, "fast", metric=metric, seed=s) for s in SEEDS],
            )
            greedy, *ours = quickest(partial(rival, x, metric, m), *calls, repeats=2)
            values = [call().value for call in calls]
            greedy_value = objective(load(x, metric=metric), rival(x, metric, m))
            no_lower = sum(value >= theirs * (1 - 1e-12) for value in values)
            row(
                name,
                baseline,
                f"{theirs:.3f}",
                median(ours),
                f"{median(values):.3f}",
                no_lower,
                greedy,
                f"{greedy_value:.3f}",
                median(ours) / greedy,
            )


def others() -> None:
    row("table", "baseline's mean value", "ours", "limit, s", "ours within it")
    with Checkout(sys.argv[2], Path(__file__).with_name("tables.py").read_text()) as there:
        for name, seconds, count in (("5000 x 384", 0.5, 8), ("5000 x 2048", 2, 3)):
            (n, width, metric, m), seeds = CASES[name], range(101, 101 + count)
            call = f"{m}, 'fast', metric={metric!r}, seed=1"
            theirs = fmean(there.value_of(f"solve(table{n, width, metric, k}, {call}).value") for k in seeds)
            brief, long = (
                fmean(
                    solve(
                        table(n, width, metric, k), m, "fast", metric=metric, seed=s, time_limit=limit
                    ).value
                    for k in seeds
                    for s in SEEDS[:3]
                )
                for limit in (None, seconds)
            )
            row(name, f"{theirs:.3f}", f"{brief:.3f}", seconds, f"{long:.3f}")


def _measured(n: int, width: int, metric: str, work: str) -> tuple[float, float, float]:
    """In a new process: the seconds, the megabytes beyond those before it began, and the table's."""
    _, peak, printed = in_a_new_process(MEASURED.format(n=n, width=width, metric=metric, work=work))
    seconds, before, size = map(float, printed.split())
    return seconds, peak - before, size


def growth() -> None:
    row("items", "16 columns: s", "MB", "384 columns: s", "MB")
    for n in (100, 300, 1000, 3000, 10_000, 10_001, 30_000, 100_000, 300_000, 1_000_000):
        cases = (
            _measured(n, width, metric, f"mdp_ref.solve(x, 20, 'fast', metric={metric!r}, seed=1)")
            for width, metric in ((16, "euclidean"), (384, "cosine"))
        )
        row(n, *(figure for seconds, memory, _ in cases for figure in (seconds, round(memory))))


def matrices() -> None:
    row("metric", "table", "ours, s", "against", "its s", "ratio", "memory over matrix and table")
    for metric, n, width, other in (
        *(("euclidean", 10_000, 16, None), ("euclidean", 5000, 384, None), ("cosine", 5000, 384, None)),
        *(
            ("tanimoto", 5000, 2048, None),
            ("manhattan", 5000, 16, "cityblock"),
            ("manhattan", 2000, 384, "cityblock"),
        ),
        ("hamming", 3000, 64, "hamming"),
    ):
        x = table(n, width, "tanimoto" if metric == "hamming" else metric)
        floats = x if x.dtype.kind == "f" else x.astype(np.float32)
        reference = partial(pdist, x, other) if other else partial(np.matmul, floats, floats.T)
        ours, theirs = quickest(partial(_matrix, x, metric), reference, repeats=3)
        _, memory, size = _measured(n, width, metric, f"mdp_ref.load(x, metric={metric!r}).d")
        row(
            metric,
            f"{n} x {width}",
            ours,
            other or "X @ X.T",
            theirs,
            ours / theirs,
            memory / (8 * n * n / 1e6 + size),
        )


def _matrix(x: Any, metric: str) -> object:
    return load(x, metric=metric).d


def limits() -> None:
    row("table", "m", "algorithm", "seconds for a limit of 2")
    for n, width, m, algorithm in (
        (10_000, 16, 20, "fast"),
        (10_000, 768, 20, "tlt"),
        (200_000, 16, 5000, "fast"),
    ):
        call = partial(solve, table(n, width, "euclidean"), m, algorithm, metric="euclidean", time_limit=2)
        row(f"{n} x {width}", m, algorithm, *quickest(call, repeats=1))


if __name__ == "__main__":
    {part.__name__: part for part in (rivals, others, growth, matrices, limits)}[sys.argv[1]]()
