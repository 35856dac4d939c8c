"""Paths of the packaged files, reading and validation of YAML settings, and atomic writing of results."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from birthtiming.errors import InputError, Unwritable, suggest

PACKAGE = Path(__file__).resolve().parent
# A wheel holds a copy of the workflow; an editable install uses the checkout's own.
WORKFLOW = PACKAGE / "_packaged" if (PACKAGE / "_packaged").is_dir() else PACKAGE.parents[1]
CONFIG = WORKFLOW / "config"

_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_SafeLoader):
    """A safe YAML loader that refuses a repeated key, where the standard one silently keeps the last."""

    def construct_yaml_timestamp(self, node: yaml.ScalarNode) -> str:
        return str(node.value)  # 1960-01-01 stays text, as 1960-01 does.

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(None, None, f"the key '{key.value}' is repeated", key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.construct_yaml_timestamp)


def load_yaml(path: Path) -> dict[str, Any]:
    """Read a YAML mapping. Any fault raises an `InputError` that names the file, and the line if it is known."""
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}. Write plain YAML, indented with spaces.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}. Save it as YAML in UTF-8.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected lines of the form 'name: value'.")
    return content or {}


@cache
def _load_validator(schema: str, extend: Callable[[dict[str, Any]], None] | None) -> Any:
    from jsonschema import Draft202012Validator

    shared = load_yaml(CONFIG / "schema" / "shared.yaml")
    own = load_yaml(CONFIG / "schema" / f"{schema}.yaml")
    if extend:
        extend(own)
    return Draft202012Validator({**own, "$defs": shared | own.get("$defs", {})})


def validate_schema(
    content: Any,
    schema: str,
    source: object,
    prefix: tuple[str, ...] = (),
    extend: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """Check `content` against `config/schema/<schema>.yaml`.

    An error names the file `source`, and the setting's path after the keys in `prefix`. `extend` first adds to the
    schema what the code declares, such as the reading options.
    """
    from jsonschema.exceptions import best_match

    error = best_match(_load_validator(schema, extend).iter_errors(content))
    if error is None:
        return
    place = ".".join(map(str, (*prefix, *error.absolute_path))) or "the top level"
    problem = f"{error.message[:200]}."
    if error.validator == "additionalProperties":
        known = error.schema.get("properties", {})
        unknown = next(key for key in error.instance if key not in known)
        problem = f"there is no setting '{unknown}'. {suggest(unknown, known)}"
    elif isinstance(error.schema, dict) and "description" in error.schema:
        problem += f" Expected: {error.schema['description']}"
    raise InputError(f"{source}, at {place}: {problem}")


@contextmanager
def write_atomically(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` on success, so that the file appears whole or not at all."""
    target = Path(path)
    if target.exists() and not target.is_file() and not target.is_dir():
        yield target  # A pipe or a device, such as /dev/stdout, must not be replaced.
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".partial.{target.name}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write text atomically, in UTF-8 with Unix line endings."""
    with write_atomically(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def explain_write_errors(path: Path) -> Iterator[Path]:
    """Turn an `OSError` in the block into an `Unwritable` that names the user's own path, not a scratch file."""
    try:
        yield path
    except OSError as error:
        raise Unwritable(f"{path} cannot be written: {error.strerror}. Check the path and the free space.") from None
