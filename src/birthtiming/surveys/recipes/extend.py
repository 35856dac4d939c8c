"""Merging a recipe into the one that it `extends`. The workflow's plan imports this, so it must not load NumPy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest


def merge_recipes(base: Mapping[str, Any], own: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """Merge each section key by key. A key's value replaces the base's whole, and null removes it.

    Merging any deeper would leave one raw column's codes or scale on another.
    """
    merged = _merge_keys(base, own, f"{path}, at ")
    for section, keys in own.items():
        if isinstance(keys, dict) and isinstance(base.get(section), dict):
            merged[section] = _merge_keys(base[section], keys, f"{path}, at {section}.")
    if isinstance(own.get("columns"), dict) and isinstance(base.get("columns"), dict):
        for name, spec in own["columns"].items():
            # The base's factor holds for the groups of the base's raw column alone.
            factor = f"all_women_factor_{name}"
            if factor not in own["columns"] and _get_source(spec) != _get_source(base["columns"].get(name, spec)):
                merged["columns"].pop(factor, None)
    return merged


def _merge_keys(base: Mapping[str, Any], own: Mapping[str, Any], place: str) -> dict[str, Any]:
    for key in (key for key, value in own.items() if value is None and key not in base):
        raise InputError(f"{place}{key}: the recipe that it extends has no such key to remove. {suggest(key, base)}")
    return {key: value for key, value in {**base, **own}.items() if value is not None}


def _get_source(spec: Any) -> Any:
    return spec.get("from", spec) if isinstance(spec, dict) else spec
