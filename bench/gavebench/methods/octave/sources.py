"""The user's `.m` files in the folders where Octave has looked for functions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

_SOURCES = ("*.m", "private/*.m", "[@+]*/**/*.m")

Functions = dict[str, list[Path]]
"""The files of one folder, by the name under which Octave looks them up."""


def is_in_a_package(folder: Path) -> bool:
    """What `pkg load` adds is a library, and not the user's code."""
    return any((each / "packinfo").is_dir() for each in (folder, *folder.parents))


def functions_in(folder: Path) -> Functions:
    functions = defaultdict(list)
    for pattern in _SOURCES:
        for file in folder.glob(pattern):
            packages = [part[1:] for part in file.relative_to(folder).parent.parts if part.startswith("+")]
            for name in {file.stem, ".".join([*packages, file.stem])}:
                functions[name].append(file)
    return dict(functions)


def files_found(names: set[str], search: Iterable[Path], functions: Mapping[Path, Functions]) -> list[Path]:
    """The files that these names mean when Octave looks through the folders of `search` in turn."""
    found = []
    hidden: set[str] = set()
    for folder in search:
        here = functions.get(folder, {})
        for name in sorted(names & here.keys()):
            for file in here[name]:
                if file.parent != folder:
                    if _is_reached(file.relative_to(folder), name, names):
                        found.append(file)
                elif name not in hidden:
                    found.append(file)
                    hidden.add(name)
    return found


def _is_reached(file: Path, name: str, names: set[str]) -> bool:
    """A package's function needs its full name, and a method needs an object of its class."""
    owner = file.parent.name
    if owner.startswith("+"):
        return "." in name
    if owner.startswith("@"):
        return any(each.rpartition(".")[2] == owner[1:] for each in names)
    return True
