"""The versioned JSON file of saved fits, and the migration of older formats. It handles plain data, never a `Fit`."""

import json
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from birthtiming.errors import InputError
from birthtiming.flags import Reason
from birthtiming.resources import write_text

FORMAT, VERSION = "birthtiming fits", 5
Data = dict[str, Any]
Restored = TypeVar("Restored")
# Format 1 saved only a flag's text. Its reason is that of the first of these phrases that the text contains.
_REASONS_OF_VERSION_1 = {
    "no woman is left": Reason.NO_WOMEN,
    "not fitted": Reason.NOT_FITTED,
    "not converged": Reason.NOT_CONVERGED,
    "singular": Reason.SINGULAR,
    "the data end": Reason.SHORT_LIVES,
    "": Reason.BOUNDARY,
}


def to_json(value: Any) -> Any:
    """Convert a value, recursively, to what JSON can hold. NaN and infinity become None."""
    if type(value) in (int, str, type(None)):  # Most values, in a life table's lists.
        return value
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray):
        return np.where(np.isfinite(value), value, None).tolist()  # type: ignore[call-overload]
    if is_dataclass(value) and not isinstance(value, type):
        return to_json(asdict(value))
    if isinstance(value, Mapping):
        return {key: to_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if isinstance(value, int | None) else str(value)


def write_fits(fits: Mapping[str, Data], path: str | os.PathLike[str]) -> None:
    """Write the data of these fits, by name, in the present format version."""
    content = {"format": FORMAT, "version": VERSION, "fits": fits}
    write_text(path, json.dumps(content, allow_nan=False, separators=(",", ":")) + "\n")


def read_fits(path: str | os.PathLike[str], restore: Callable[[Data], Restored]) -> dict[str, Restored]:
    """Read a file of any supported version, migrate each fit's data to the present one, and pass it to `restore`."""
    try:
        content = json.loads(Path(path).read_bytes())
        if content["format"] != FORMAT:
            raise ValueError("another format")
        if content["version"] <= VERSION:
            # What formats 3 to 5 added to format 2 has defaults.
            migrate = _migrate_version_1 if content["version"] == 1 else dict
            return {name: restore(migrate(data)) for name, data in content["fits"].items()}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path} is not a complete saved fit ({error}). Save it again with Fit.save.") from None
    raise InputError(
        f"{path} has format version {content['version']}, and this release reads up to {VERSION}. Upgrade birthtiming."
    )


def _migrate_version_1(data: Data) -> Data:
    """Migrate a fit's data from format 1.

    That format kept notes and fixed coefficients among the details, and did not say whether a design had weights.
    """
    parts = [[key, _migrate_version_1(part)] for key, part in data["parts"]]
    details = dict(data["details"])
    remarks, held = details.pop("notes", []), details.pop("fixed", [])
    if details and data["model"] == "poisson_qs":
        details["normal_bands"] = True
    if details and data["model"] == "birth_process":
        details["all_formulas"] = details["model"]["formulas"]
    first = parts[0][1] if parts else data
    if parts and data["model"] == "birth_process" and data["by"] in first["key_names"]:
        # Transitions that were fitted alone had the women who suited all of their formulas.
        alone = [part["details"] for _, part in parts]
        formulas = {number: text for each in alone for number, text in each["all_formulas"].items()}
        for each in alone:
            each["all_formulas"] = formulas
    unweighted = first["weighted"] is False if parts else bool(data["keys"]) and data["design_df"] is None
    return data | {
        "parts": parts,
        "details": details or None,
        "remarks": remarks,
        "held": held,
        "weighted": False if unweighted else None,
        "group_column": None if data["by"] in first["key_names"] else data["by"],
        "reasons": [
            next(reason for words, reason in _REASONS_OF_VERSION_1.items() if words in flag) for flag in data["flags"]
        ],
    }
