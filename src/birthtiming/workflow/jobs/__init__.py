"""Private. The function behind each rule."""

import sys
from typing import Any

_show_exception = sys.excepthook


def _show_unless_interrupted(kind: type[BaseException], *rest: Any) -> None:
    if not issubclass(kind, KeyboardInterrupt):
        _show_exception(kind, *rest)


# Every script imports this first, so Ctrl-C is quiet while it loads the rest too.
sys.excepthook = _show_unless_interrupted
