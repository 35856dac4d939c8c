"""A quick check of a change: the pre-commit hooks, and the tests nearest to the files that it touches.

Usage: uv run python tools/check.py [REVISION]

The change is all that differs from REVISION, which is HEAD by default. `uv run pytest` runs the other tests.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("src/birthtiming")


def list_files(*arguments: str) -> list[Path]:
    done = subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.returncode)
    return [Path(name) for name in done.stdout.splitlines() if (ROOT / name).is_file()]


def find_nearest_tests(changed: Path) -> set[Path]:
    """For a module, find the tests that import it, or that are named after it, its folder or a folder that uses it."""
    tests = {path.relative_to(ROOT) for path in ROOT.glob("tests/**/test_*.py") if path.parent.name != "extra"}
    if changed.suffix == ".md":
        return {Path("tests/test_docs.py")}
    if changed.parts[0] in ("Snakefile", "config", "rules", "scripts"):
        return {Path("tests/workflow/test_config.py")}
    if not changed.is_relative_to(PACKAGE):
        return tests & {changed}
    module = ".".join(changed.relative_to("src").with_suffix("").parts)
    users = [path for path in (ROOT / PACKAGE).rglob("*.py") if f"{module} import" in path.read_text()]
    names = {changed.stem, changed.parent.name, *(path.parent.name for path in users)}
    found = {test for test in tests if any(f"_{name}_" in f"{test.stem}_" for name in names)}
    found |= {test for test in tests if module in (ROOT / test).read_text()}
    return found or {test for test in tests if test.parent.name in changed.parts} or tests


def main(revision: str = "HEAD") -> int:
    changed = list_files("diff", "--name-only", revision) + list_files("ls-files", "--others", "--exclude-standard")
    if not changed:
        print(f"Nothing differs from {revision}. To check commits too, name an earlier revision, such as origin/main.")
        return 0
    status = subprocess.run([sys.executable, "-m", "pre_commit", "run", "--files", *changed], cwd=ROOT).returncode
    if tests := sorted({test for path in changed for test in find_nearest_tests(path)}):
        print("Running the nearest tests. `uv run pytest` runs them all.", *tests, sep="\n  ", flush=True)
        result = subprocess.run([sys.executable, "-m", "pytest", "-q", *tests], cwd=ROOT).returncode
        status = status or (0 if result == 5 else result)  # pytest gives 5 where every test in the files is a slow one.
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
