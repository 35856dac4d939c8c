"""A thread pool for independent tasks. Threads suffice because the kernels release the GIL."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from birthtiming.progress import track_items

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(
    work: Callable[[Task], Result], tasks: Sequence[Task], threads: int = 1, progress: str | None = None
) -> list[Result]:
    """Call `work` on each task, and return the results in the tasks' order. `progress` names a bar for the terminal."""

    def collect(results: Iterable[Result]) -> list[Result]:
        return list(track_items(results, len(tasks), progress) if progress else results)

    if threads <= 1:
        return collect(map(work, tasks))
    pool = ThreadPoolExecutor(threads)
    try:
        return collect(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
