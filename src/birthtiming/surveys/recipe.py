"""Finding and validating recipes, and finding the files that they name."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from birthtiming.errors import InputError, suggest
from birthtiming.resources import CONFIG, load_yaml, validate
from birthtiming.surveys.files import find, plain_name

BUILT_IN = CONFIG / "surveys"
_DICTIONARY_SUFFIXES = (".dct", ".xml")


def data_folder(setting: str | os.PathLike[str] | None = None) -> Path:
    return Path(setting or os.environ.get("BIRTHTIMING_DATA") or "data/raw").expanduser()


def built_in() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


@dataclass(frozen=True)
class Recipe:
    name: str
    path: Path
    content: Mapping[str, Any]

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str], checked: bool = True) -> "Recipe":
        path = BUILT_IN / f"{name_or_path}.yaml" if name_or_path in built_in() else Path(name_or_path)
        if not path.is_file():
            raise InputError(
                f"'{name_or_path}' is neither a recipe file nor a built-in recipe. {suggest(name_or_path, built_in())}"
            )
        recipe = cls(path.stem, path, load_yaml(path))
        if checked:
            recipe.check()
        return recipe

    def check(self) -> None:
        validate(self.content, "recipe", self.path)
        for section in ("women", "births"):
            for role in ("file", "dictionary"):
                name = self.content.get(section, {}).get(role)
                if name is not None and name not in self.files:
                    raise InputError(
                        f"{self.path}, at {section}.{role}: 'files' has no '{name}'. {suggest(name, self.files)}"
                    )

    @property
    def files(self) -> Mapping[str, Mapping[str, Any]]:
        return {
            name: entry if isinstance(entry, dict) else {"path": entry} for name, entry in self.content["files"].items()
        }

    def expected_path(self, name: str, data: Path) -> Path:
        entry = self.files[name]
        if "package" in entry:
            package = find_spec(entry["package"])
            folders = package.submodule_search_locations if package else None
            return Path(folders[0] if folders else entry["package"]) / entry["path"]
        beside = self.path.parent / Path(entry["path"]).expanduser()
        return beside if find(beside) else data / entry["path"]

    def found_files(self, data: Path) -> dict[str, Path | None]:
        return {name: find(self.expected_path(name, data)) for name in self.files}

    def assign(self, given: Sequence[Path], data: Path) -> dict[str, Path]:
        """Match files from the command line to the recipe's: by name, else in order. Find the rest."""
        usual = {name: Path(entry["path"]).name for name, entry in self.files.items()}
        paths = {name: path for path in given for name in usual if plain_name(path) == usual[name]}
        for path in (path for path in given if path not in paths.values()):
            is_dictionary = plain_name(path).lower().endswith(_DICTIONARY_SUFFIXES)
            open_roles = [
                n for n in usual if n not in paths and usual[n].endswith(_DICTIONARY_SUFFIXES) == is_dictionary
            ]
            if not open_roles:
                raise InputError(
                    f"{path} is one file too many: the recipe {self.name} reads {', '.join(usual.values())}."
                )
            paths[open_roles[0]] = path
        for name in (name for name in usual if name not in paths):
            suffix = Path(usual[name]).suffix
            nearby = [path.with_name(usual[name]) for path in given]
            if suffix in _DICTIONARY_SUFFIXES:
                nearby += [path.with_name(Path(plain_name(path)).stem + suffix) for path in given]
            expected = self.expected_path(name, data)
            found = next(filter(None, map(find, [*nearby, expected])), None)
            if found is None:
                raise InputError(
                    f"The recipe {self.name} needs {expected}, which is absent. Name the file after the recipe, "
                    f"or set BIRTHTIMING_DATA. {self.content.get('obtain', '')}".strip()
                )
            paths[name] = found
        return paths
