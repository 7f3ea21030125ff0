"""Making a campaign's runs: on local processes, or on a Dask cluster. Rows come as they finish."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeAlias

from mdp_ref.benchmarks.campaign.plan import Row, Task
from mdp_ref.errors import InputError, import_extra
from mdp_ref.search.worker import Send, Worker, Workers

Perform: TypeAlias = Callable[[Task], Row]
"""Makes one run. Workers import it by name, and it reports a failure in its row."""

CONNECT_SECONDS = 10
IN_FLIGHT = 1000
"""Runs handed to a cluster at a time."""


def failed(task: Task, reason: object) -> Row:
    """The row of a run that gave no result."""
    return {**task.row(), "status": "failed", "error": str(reason)}


def run_locally(tasks: Sequence[Task], perform: Perform, jobs: int) -> Generator[Row, None, None]:
    """`jobs` runs at a time, each in a worker process. One that dies costs only its own run."""
    waiting, running = deque(tasks), dict[Worker, Task]()
    with Workers() as workers:
        idle: list[Worker] = []
        while waiting or running:
            while waiting and len(running) < jobs:
                worker = idle.pop() if idle else workers.start()
                running[worker] = waiting.popleft()
                worker.call(_perform, perform, running[worker])
            message = workers.receive(1)
            if message is None or message.worker not in running:
                continue
            task = running.pop(message.worker)
            if message.kind == "returned":
                idle.append(message.worker)
                yield message.content
            else:
                yield failed(task, f"its process {message.kind}: {message.content}")


def _perform(send: Send, perform: Perform, task: Task) -> Row:
    return perform(task)


def run_on_cluster(tasks: Sequence[Task], perform: Perform, address: str) -> Generator[Row, None, None]:
    """The scheduler gives a lost worker's runs to the others."""
    distributed = import_extra("distributed", "--scheduler", '"dask[distributed]"')
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    waiting, running = deque(tasks), dict[Any, Task]()
    with client:
        finished = distributed.as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < IN_FLIGHT:
                task = waiting.popleft()
                future = client.submit(
                    _opaque(perform, task), key=f"mdp-ref-{client.id}-{len(waiting)}", priority=len(waiting)
                )
                running[future] = task
                finished.add(future)
            future = next(finished)
            task = running.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield failed(task, "every worker that tried it died")
            except Exception as error:
                raise InputError(f"the cluster failed ({error!r}); the finished runs are kept") from None


def _opaque(perform: Perform, task: Task) -> Callable[[], Row]:
    """Dask would look inside a tuple argument for tasks of its own."""
    return lambda: perform(task)
