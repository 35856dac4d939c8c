"""The loading and validation of recipes, and the search for the files that they name.

A file's *role* is its key under the recipe's `files`. The workflow's plan imports this module, so it must not load
NumPy or pandas.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from birthtiming import arguments
from birthtiming.errors import InputError, suggest
from birthtiming.resources import CONFIG, load_yaml, validate_schema
from birthtiming.surveys.io.open_files import DICTIONARY_SUFFIXES, find_dictionary, find_file, get_unpacked_name
from birthtiming.surveys.options import add_to_recipe_schema
from birthtiming.surveys.recipes.extend import merge_recipes

BUILT_IN = CONFIG / "surveys"
OWN_DICTIONARY = "_dictionary"  # The role of a flat file's dictionary, where the recipe expects none.


def get_data_folder(setting: str | os.PathLike[str] | None = None) -> Path:
    """Get the folder of raw files: the setting, or else BIRTHTIMING_DATA, or else data/raw."""
    return Path(setting or os.environ.get("BIRTHTIMING_DATA") or "data/raw").expanduser()


def list_built_in() -> list[str]:
    """List the names of the built-in recipes."""
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


def _find_recipe(name_or_path: str | os.PathLike[str], folder: Path, place: str = "") -> Path:
    """Find a built-in recipe by its name, or any other by its path from `folder`."""
    path = BUILT_IN / f"{name_or_path}.yaml" if name_or_path in list_built_in() else folder / name_or_path
    if not path.is_file():
        hint = suggest(name_or_path, list_built_in())
        raise InputError(f"{place}'{name_or_path}' is neither a recipe file nor a built-in recipe. {hint}")
    return path


@dataclass(frozen=True)
class Recipe:
    """A recipe, which says how a survey's raw files become the history table. `content` is its parsed YAML."""

    name: str
    path: Path
    content: Mapping[str, Any]
    bases: tuple[Path, ...] = ()  # The recipes that it extends, the nearest first. `content` has them merged in.

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str], checked: bool = True) -> "Recipe":
        """Load a built-in recipe by name, or any other by path. It is validated unless `checked` is false."""
        paths = [_find_recipe(name_or_path, Path())]
        layers = [load_yaml(paths[0])]
        while (base := layers[-1].pop("extends", None)) is not None:
            arguments.check_path(f"{paths[-1]}, at extends", base)
            found = _find_recipe(base, paths[-1].parent, f"{paths[-1]}, at extends: ")
            if any(found.samefile(path) for path in paths):
                circle = " extends ".join(map(str, [*paths, found]))
                raise InputError(f"The recipes extend each other in a circle: {circle}. Remove one 'extends'.")
            paths.append(found)
            layers.append(load_yaml(found))
        content = layers.pop()
        while layers:
            content = merge_recipes(content, layers.pop(), paths[len(layers)])
        recipe = cls(paths[0].stem, paths[0], content, tuple(paths[1:]))
        if checked:
            recipe.check()
        return recipe

    def check(self) -> None:
        """Validate the recipe against its schema, and check that its sections agree with its `files`."""
        validate_schema(self.content, "recipe", self.path, extend=add_to_recipe_schema)
        for section in ("women", "births", "households"):
            for role in ("file", "dictionary"):
                name = self.content.get(section, {}).get(role)
                if name is not None and name not in self.files:
                    raise InputError(
                        f"{self.path}, at {section}.{role}: 'files' has no '{name}'. {suggest(name, self.files)}"
                    )
        has_both = self.content.keys() >= {"births", "birth_columns"}
        if has_both and not self.files[self.content["births"]["file"]].get("optional"):
            raise InputError(
                f"{self.path}: give either 'births' or 'birth_columns', not both, unless the births' file is optional."
            )

    def adapt_to_files(self, paths: Mapping[str, Path]) -> "Recipe":
        """Choose between `births` and `birth_columns`, where the recipe has both: the first if its file is there.

        The `last` of `birth_columns` also becomes the column `birth_last`.
        """
        content = dict(self.content)
        if "births" in content and "birth_columns" in content:
            if (role := content["births"]["file"]) in paths:
                del content["birth_columns"]
                content["women"] = {"key": content["births"]["key"], **content["women"]}
            else:
                del content["births"]
                content["birth_columns"] = {**content["birth_columns"], "in_place_of": self._get_name(role)}
        if last := content.get("birth_columns", {}).get("last"):
            content["columns"] = {**content["columns"], "birth_last": last}
        return replace(self, content=content)

    @property
    def files(self) -> Mapping[str, Mapping[str, Any]]:
        """Each file's entry by role, with a bare path expanded to a mapping."""
        return {
            name: entry if isinstance(entry, dict) else {"path": entry} for name, entry in self.content["files"].items()
        }

    @property
    def _searched_roles(self) -> list[str]:
        """The roles whose files are looked for, even if the user does not name them."""
        return [role for role, entry in self.files.items() if not entry.get("only_if_named")]

    def locate_file(self, name: str, data: Path) -> Path:
        """Give the path of a role's file: in its package, beside the recipe or a base of it, or else under `data`."""
        entry = self.files[name]
        if "package" in entry:
            package = find_spec(entry["package"])
            folders = package.submodule_search_locations if package else None
            return Path(folders[0] if folders else entry["package"]) / entry["path"]
        beside = (recipe.parent / Path(entry["path"]).expanduser() for recipe in (self.path, *self.bases))
        return next(filter(find_file, beside), data / entry["path"])

    def find_files(self, data: Path) -> dict[str, Path | None]:
        """Find the recipe's own files, by role. A required one that is absent is None, and an optional one left out."""
        found = {role: find_file(self.locate_file(role, data)) for role in self._searched_roles}
        return {name: path for name, path in found.items() if path or not self.files[name].get("optional")}

    def assign(self, given: Sequence[Path], data: Path, known: Mapping[str, Path] | None = None) -> dict[str, Path]:
        """Give the user's files their roles: as `known`, by name, or else in order. Search for the other roles'."""
        known = known or {}
        paths = {role: path for path in given if path not in known.values() and (role := self._match_role(path))}
        paths |= known
        takes_any_dictionary = not self.content["women"].keys() & {"dictionary", "fields"}
        for path in (path for path in given if path not in paths.values()):
            is_dictionary = _is_dictionary(get_unpacked_name(path))
            roles = [role for role in self.files if _is_dictionary(self._get_name(role)) == is_dictionary]
            roles += [OWN_DICTIONARY] if is_dictionary and takes_any_dictionary else []
            if (role := next((role for role in roles if role not in paths), None)) is None:
                usual = ", ".join(map(self._get_name, self.files))
                raise InputError(f"{path} is one file too many: the recipe {self.name} reads {usual}.")
            paths[role] = path
        for role in self._searched_roles:
            if role not in paths and (found := self._find_file(role, given, data)):
                paths[role] = found
        if takes_any_dictionary and (beside := find_dictionary(paths[self.content["women"]["file"]])):
            paths.setdefault(OWN_DICTIONARY, beside)
        return paths

    def group_files(self, given: Sequence[Path], data: Path) -> list[list[Path]]:
        """Group files by survey, where one list may name several, each with its dictionary or its births."""
        surveys: list[list[Path]] = []
        for path in given:
            if surveys and self._is_same_survey(surveys[-1], path, data):
                surveys[-1].append(path)
            else:
                surveys.append([path])
        return surveys

    def _is_same_survey(self, files: list[Path], path: Path, data: Path) -> bool:
        """Tell whether `path` belongs with the survey of `files`, or else begins another."""
        women, role = self.content["women"]["file"], self._match_role(path)
        roles = [self._match_role(file) for file in files if not _is_dictionary(get_unpacked_name(file))]
        if _is_dictionary(get_unpacked_name(path)) or not roles:
            return True
        if role is not None:
            return role not in roles and (role != women or None not in roles)
        try:
            self.assign(files, data)
        except InputError:
            return True
        return False

    def _get_name(self, role: str) -> str:
        return Path(self.files[role]["path"]).name

    def _match_role(self, path: Path) -> str | None:
        """Find the role whose file has this name, or has it but for the case and the format's suffix."""
        name = get_unpacked_name(path)
        exact = [role for role in self._searched_roles if self._get_name(role) == name]
        alike = [role for role in self._searched_roles if _to_match_key(self._get_name(role)) == _to_match_key(name)]
        return exact[0] if exact else alike[0] if len(alike) == 1 else None

    def _find_file(self, role: str, given: Sequence[Path], data: Path) -> Path | None:
        """Search for a role's file beside the given ones, and then at its usual path. A required one must exist.

        An optional file is not looked for at its usual path if the user gave any file.
        """
        usual, optional = Path(self._get_name(role)), self.files[role].get("optional")
        nearby = [path.with_name(usual.name) for path in given]
        for path in given:
            own = Path(get_unpacked_name(path))
            other = own.with_suffix(usual.suffix) if _is_dictionary(usual.name) else usual.with_suffix(own.suffix)
            nearby += [path.with_name(name) for name in (other.name, other.name.upper())]
        expected = self.locate_file(role, data)
        found = next(filter(None, map(find_file, nearby if optional and given else [*nearby, expected])), None)
        if found or optional:
            return found
        where = f"beside {given[0]}" if given else f"at {expected}"
        raise InputError(
            f"The recipe {self.name} needs {usual}, which is not {where}. Give its path as well, or set "
            f"BIRTHTIMING_DATA to the folder that holds {self.files[role]['path']}. "
            f"{self.content.get('obtain', '')}".strip()
        )


def _is_dictionary(name: str) -> bool:
    return name.lower().endswith(DICTIONARY_SUFFIXES)


def _to_match_key(name: str) -> tuple[str, bool]:
    return Path(name).stem.lower(), _is_dictionary(name)
