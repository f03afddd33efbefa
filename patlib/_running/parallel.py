"""Run independent tasks, here or on an executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from functools import partial
from typing import Any, TypeVar

from patlib._input import checks
from patlib._running.progress import progress, silence

R = TypeVar("R")
T = TypeVar("T")


def checked(executor: Any) -> tuple[Executor | None, int]:
    """A user's ``executor``, and how many tasks it can run at once; 32 if it does not say."""
    if hasattr(executor, "get_executor"):  # A dask Client.
        executor = executor.get_executor(pure=False)
    wanted = "a concurrent.futures.Executor, such as ProcessPoolExecutor(), or None"
    checks.kind("executor", executor, Executor | None, wanted)
    cluster: dict[str, int] = getattr(getattr(executor, "_client", None), "nthreads", dict)()
    return executor, getattr(executor, "_max_workers", None) or sum(cluster.values()) or 32


def run_tasks(
    take: Callable[[], Callable[[], R] | None],
    keep: Callable[[R], None],
    executor: Executor | None,
    ahead: int = 1,
    meanwhile: Callable[[], None] = lambda: None,
    grace: Callable[[], float] = lambda: 0,
) -> None:
    """``take`` tasks until there is none, and ``keep`` each result as it comes.

    An executor holds up to ``ahead`` tasks at a time. After an error or an interrupt, those that
    finish within ``grace()`` seconds are still kept, and the rest are cancelled.
    """
    if executor is None:
        while task := take():
            keep(task())
            meanwhile()
        return
    waiting: set[Future[R]] = set()
    try:
        while True:
            while len(waiting) < ahead and (task := take()):
                waiting.add(executor.submit(_quietly, task))
            if not waiting:
                return
            # Briefly: on Windows an endless wait cannot be interrupted.
            for future in wait(waiting, 0.2, FIRST_COMPLETED).done:
                keep(future.result())
                waiting.remove(future)
            meanwhile()
    except BaseException:
        for future in wait(waiting, grace()).done:
            if not future.cancelled() and future.exception() is None:
                keep(future.result())
        raise
    finally:
        for future in waiting:
            future.cancel()


def map_tasks(
    function: Callable[[T], R], tasks: Sequence[T], label: str, executor: Executor | None = None
) -> list[R]:
    """``[function(task) for task in tasks]``, with progress. An interrupt cancels the rest."""
    executor, workers = checked(executor)
    left = (partial(_numbered, k, function, task) for k, task in enumerate(tasks))
    results: dict[int, R] = {}
    with progress(len(tasks), label) as report:
        take = partial(next, left, None)
        run_tasks(take, results.update, executor, 8 * workers, lambda: report(len(results)))
    return [results[k] for k in range(len(tasks))]


def _numbered(k: int, function: Callable[[T], R], task: T) -> dict[int, R]:
    return {k: function(task)}


def _quietly(task: Callable[[], R]) -> R:
    with silence():
        return task()
