"""Labels and the names of files stay text on a terminal, which would obey any control code in them."""

import re
from typing import Any, TextIO, cast

# Unicode's controls, its separators of lines, and the marks that would reorder the rest of a line.
CONTROL_CODE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """With each control code spelled out, as in `\\x1b`. Lines stay lines."""
    lines = text.expandtabs().split("\n")
    return "\n".join(CONTROL_CODE.sub(lambda code: ascii(code[0])[1:-1], line) for line in lines)


class _Guarded:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(printable(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def guarded(stream: TextIO) -> TextIO:
    """A stream that writes only what is printable."""
    return stream and cast(TextIO, _Guarded(unguarded(stream)))


def unguarded(stream: TextIO) -> TextIO:
    """For a progress bar, which moves the cursor."""
    return stream.stream if isinstance(stream, _Guarded) else stream
