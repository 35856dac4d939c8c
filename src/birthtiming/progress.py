"""Progress bars on standard error, shown only if that is a terminal, and erased when the work ends."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from birthtiming.control_codes import CONTROL_CODE, unwrap_stream

Item = TypeVar("Item")
_DELAY_SECONDS = 1.0  # Seconds of work before anything shows.
_TICK_SECONDS = 0.2  # Seconds between updates.
LARGE_FILE = 20_000_000  # Bytes. Its reading shows at once, since some libraries let no other thread run.


@dataclass
class _Work:
    """The present run of tasks that follow each other closely.

    A fit by groups is many short tasks, so the delay before a bar shows counts from the first of the run.
    """

    enabled: bool = True
    began: float = 0.0
    ended: float = -_DELAY_SECONDS
    tasks: Counter[str] = field(default_factory=Counter)  # Since it began, by name.


_work = _Work()


def switch_off() -> None:
    """Turn off all bars, for a job of the workflow, whose terminal belongs to the run."""
    _work.enabled = False


def _is_shown() -> bool:
    return _work.enabled and sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def _open_bar(name: str, at_once: bool = False, **options: Any) -> Iterator[Any]:
    from tqdm import tqdm

    now = time.monotonic()
    if now - _work.ended > _DELAY_SECONDS:
        _work.began, _work.tasks = now, Counter()
    _work.tasks[name] += 1
    title = name if _work.tasks[name] == 1 else f"{name}, part {_work.tasks[name]}"
    delay = 0 if at_once else max(_work.began + _DELAY_SECONDS - now, 0)
    try:
        with tqdm(
            desc=CONTROL_CODE.sub(" ", title), file=unwrap_stream(sys.stderr), leave=False, delay=delay, **options
        ) as bar:
            yield bar
    finally:
        _work.ended = time.monotonic()


def track_items(items: Iterable[Item], total: int, name: str) -> Iterator[Item]:
    """Yield the items, while a bar called `name` counts them towards `total`."""
    if not _is_shown():
        yield from items
        return
    with _open_bar(name, total=total) as bar:
        for item in items:
            bar.update()
            yield item


@contextmanager
def track_time(name: str, share_done: Callable[[], float] | None = None, at_once: bool = False) -> Iterator[None]:
    """Show the elapsed time of work that has no steps to count, and the share done if `share_done` can tell it.

    With `at_once`, the bar shows without the usual delay.
    """
    if not _is_shown():
        yield
        return
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}" if share_done else "{desc}: {elapsed}"
    with _open_bar(name, at_once, total=1, miniters=0, bar_format=layout) as bar:
        finished = threading.Event()

        def tick() -> None:
            while not finished.wait(_TICK_SECONDS):
                bar.update(min(share_done(), 1) - bar.n if share_done else 0)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield
        finally:
            finished.set()
            ticker.join()
