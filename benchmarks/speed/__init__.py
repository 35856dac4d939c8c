"""Speed as users meet it. docs/speed.md says what each side includes.

uv run python -m benchmarks.speed [PART...]
"""

import birthtiming.workflow  # noqa: F401  # It keeps the numerical libraries to one thread, so it comes first.
