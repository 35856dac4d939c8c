"""Looking up a library's private name, in the releases with which it has been tested."""

import pkgutil
from importlib.metadata import version
from typing import Any

# By major and minor version. Add one when tests/compat and tests/extra/test_reruns.py pass with it.
TESTED_RELEASES = {"pandas": ("3.0", "3.1"), "snakemake": ("9.27",)}


def find_private(name: str) -> Any:
    """Find a name such as "package.module:Class.method". Give None if it is missing or the release is untested."""
    library = name.partition(".")[0]
    if ".".join(version(library).split(".")[:2]) not in TESTED_RELEASES[library]:
        return None
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return None
