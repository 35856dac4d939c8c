"""Running independent tasks on threads. The kernels release the GIL; results keep the tasks' order."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from birthtiming.progress import counted

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_all(
    work: Callable[[Task], Result], tasks: Sequence[Task], threads: int = 1, progress: str | None = None
) -> list[Result]:
    """With `progress`, a terminal shows a bar of that name."""

    def collect(results: Iterable[Result]) -> list[Result]:
        return list(counted(results, len(tasks), progress) if progress else results)

    if threads <= 1:
        return collect(map(work, tasks))
    pool = ThreadPoolExecutor(threads)
    try:
        return collect(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
