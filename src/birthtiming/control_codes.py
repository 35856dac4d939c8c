"""Escaping of control codes, which a terminal would obey if a label or a file's name held them."""

import re
from typing import Any, TextIO, cast

# Unicode's controls, its separators of lines, and the marks that would reorder the rest of a line.
CONTROL_CODE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def escape_control_codes(text: str) -> str:
    r"""Spell out each control code, as in `\x1b`. Line breaks are kept, and tabs become spaces."""
    lines = text.expandtabs().split("\n")
    return "\n".join(CONTROL_CODE.sub(lambda code: ascii(code[0])[1:-1], line) for line in lines)


class _EscapingStream:
    """A text stream that escapes the control codes in all that is written to it."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        self.stream.write(escape_control_codes(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def wrap_stream(stream: TextIO) -> TextIO:
    """Wrap a stream so that it escapes control codes. A stream that is already wrapped is not wrapped twice."""
    return stream and cast(TextIO, _EscapingStream(unwrap_stream(stream)))


def unwrap_stream(stream: TextIO) -> TextIO:
    """Return the stream inside any wrapper, for a progress bar, which must move the cursor."""
    return stream.stream if isinstance(stream, _EscapingStream) else stream
