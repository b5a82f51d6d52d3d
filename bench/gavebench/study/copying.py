"""Write a study's copies into the run's folder `inputs`, and tell the author what a referee will have."""

import hashlib
import json
import os
import posixpath
import sys
from itertools import count
from pathlib import Path

from gavebench.grouping import grouped
from gavebench.parameters import notation
from gavebench.planning.file_names import files_named
from gavebench.store import Cell, RunInfo
from gavebench.store.folder import input_copies
from gavebench.store.info import Inputs
from gavebench.store.outputs import INPUTS
from gavebench.study.inputs import MOST_BYTES, Copies, Origin
from gavebench.system.ownership import OwnFiles
from gavebench.usercode.origins import is_code_file
from gavebench.usercode.places import ELSEWHERE

_MOST_NAMED = 6


def write_copies(copies: Copies, info: RunInfo, origin: Origin, folder: Path) -> Inputs:
    """The copies that an earlier run has made go, unless the user has edited them or runs the study from them."""
    places, top = origin.places, folder / INPUTS
    own = OwnFiles(folder)
    sources = [origin.config_name, *copies.contents, *copies.left_out]
    originals = {places.path(name).resolve() for name in sources}
    earlier = input_copies(own)
    own.give_up(name for name in earlier if (folder / name).resolve() in originals)
    earlier = [name for name in earlier if name in own.names]

    working_folder = places.name(Path()) if copies.uses_working_folder else "."
    # A name may lead up from the config's folder, so that folder is set as deep as they need.
    names = [*copies.contents, *copies.left_out, *files_named(info.config), working_folder]
    depth = max(posixpath.normpath(name).split("/").count("..") for name in names)
    base = "study/" * depth
    base = _free_subfolder(top, [base + name for name in copies.contents], earlier) + base

    def inside(name: str) -> str:
        return posixpath.normpath(base + name)

    contents = {inside(name): data for name, data in copies.contents.items()}
    own.write({f"{INPUTS}/{name}": data for name, data in contents.items()}, obsolete=earlier)
    computed = {key: [name for fate in fates for name in fate.computed] for key, fates in copies.fates.items()}
    return Inputs(
        config=inside(copies.config),
        plugins=[inside(name) for name in copies.plugins],
        working_folder=inside(working_folder),
        module_folders=[inside(name) for name in _module_folders(copies, origin)],
        files={name: hashlib.sha256(data).hexdigest() for name, data in contents.items()},
        not_copied={inside(name): digest for name, digest in copies.left_out.items()},
        computed={key: names for key, names in computed.items() if names},
    )


def notices(copies: Copies, info: RunInfo, folder: Path) -> list[str]:
    assert info.inputs is not None
    found = [f"Copied into {folder / INPUTS}: {', '.join(info.inputs.files)}."]
    top = folder / INPUTS
    present = sorted(path.relative_to(top).as_posix() for path in top.rglob("*") if path.is_file())
    if others := [name for name in present if name not in info.inputs.files and "__pycache__" not in name]:
        more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
        found.append(
            f"These files of yours lie there too, and travel with it: {', '.join(others[:_MOST_NAMED])}{more}."
        )
    if copies.too_large:
        names = ", ".join(copies.too_large)
        found.append(f"Not copied, since it has over {MOST_BYTES // 10**6} MB: {names}. Send it separately.")
    if copies.changed:
        found.append(f"Not copied, since it was edited during the run: {', '.join(copies.changed)}. Run again.")
    for name, path in copies.absolute_paths():
        found.append(
            f"A referee cannot run this folder: {name} has the absolute path {path}, which leads to your own files "
            "and not to their copies. Write a relative path there, and run again."
        )
    return found + _on_unshared_files(copies, info) + _on_definitions(copies, info)


def _on_unshared_files(copies: Copies, info: RunInfo) -> list[str]:
    found = []
    for cells, names in grouped(copies.unshared, lambda name: _cells_text(copies.unshared[name])).items():
        files = ", ".join(names)
        found.append(f"Your code read {files}. That is not copied, and a referee may need it to check {cells}.")
    nearby = [name for name in copies.unshared if not name.startswith(f"{ELSEWHERE}/")]
    if nearby:
        # A list in JSON is one in YAML and in Python too.
        line = f"share: {json.dumps([*info.config.share, *nearby], ensure_ascii=False)}"
        found.append(f"To send these files, put this line into the config, without any that is private:\n{line}")
    if len(nearby) < len(copies.unshared):
        found.append(f"To send a file that lies {ELSEWHERE}, move it beside the config, and list it under `share`.")
    return found


def _on_definitions(copies: Copies, info: RunInfo) -> list[str]:
    pairs = [(cell, fate) for cell in info.cells for fate in copies.fates.get(cell.key, [])]
    found = []
    for name, own in grouped(pairs, lambda pair: pair[1].lacking).items():
        if name:
            cells = _cells_text([cell for cell, _ in own])
            found.append(
                f"A referee cannot check {cells} from the folder: no statement could be found that defines {name} "
                "as it is now. Define it by plain statements before the study, or in a plugin's file."
            )
    for names, own in grouped(pairs, lambda pair: pair[1].from_outside).items():
        if names:
            cells = _cells_text([cell for cell, _ in own])
            found.append(
                f"The folder has the statement for {', '.join(names)}, and not the value, which comes from outside "
                f"your script. A referee needs that value to check {cells}."
            )
    return found


def _cells_text(cells: list[Cell]) -> str:
    labels = ", ".join(dict.fromkeys(cell.method.label for cell in cells))
    tables = sorted({cell.table for cell in cells})
    where = f"{'Table' if len(tables) == 1 else 'Tables'} {', '.join(map(str, tables))}"
    return f"{notation.count(len({cell.key for cell in cells}), 'cell')} of {labels} in {where}"


def _module_folders(copies: Copies, origin: Origin) -> list[str]:
    """The entries of the import path that lead to a copied module."""
    modules = [name for name in copies.contents if is_code_file(name) and name not in copies.plugins]
    on_path = dict.fromkeys(origin.places.name(Path(entry)) for entry in sys.path)
    return [name for name in on_path if any(posixpath.dirname(module).startswith(name) for module in modules)]


def _free_subfolder(top: Path, names: list[str], earlier: list[str]) -> str:
    """None, unless a copy would then take the place of a file that is not ours."""

    def is_taken(name: str) -> bool:
        parents = [top / parent for parent in Path(name).parents[:-1]]
        if any(parent.is_symlink() or parent.is_file() for parent in parents):
            return True
        return f"{INPUTS}/{name}" not in earlier and os.path.lexists(top / name)

    subfolders = (f"copies-{number}/" if number else "" for number in count())
    return next(each for each in subfolders if not any(is_taken(posixpath.normpath(each + name)) for name in names))
