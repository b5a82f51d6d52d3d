"""Write the copies of a study's files into `inputs`, a subfolder of the run's folder."""

import hashlib
import os
import posixpath
import sys
from pathlib import Path

from gavebench.planning.file_names import files_named
from gavebench.store import RunInfo
from gavebench.store.folder import input_copies
from gavebench.store.info import Inputs
from gavebench.store.outputs import INPUTS
from gavebench.study.inputs import Copies, Origin
from gavebench.system.ownership import OwnFiles
from gavebench.usercode.origins import is_code_file


def write_copies(copies: Copies, info: RunInfo, origin: Origin, folder: Path) -> Inputs:
    """Write the copies, and return their list for run.json.

    The copies that an earlier run has made are removed, unless the user has edited them or runs the study from them.
    """
    our_files = OwnFiles(folder)
    earlier_copies = _replaceable_copies(our_files, copies, origin, folder)

    working_folder = "."
    if copies.uses_working_folder:
        working_folder = origin.places.name(Path())
    # A name such as ../data/A.mtx leads up from the config's folder. So that folder is put deep enough into `inputs`.
    names = [*copies.contents, *copies.left_out, *files_named(info.config), working_folder]
    depth = max(_steps_up(name) for name in names)
    nesting = "study/" * depth
    nested_names = [nesting + name for name in copies.contents]
    config_folder = _free_subfolder(folder / INPUTS, nested_names, earlier_copies) + nesting

    def inside(name: str) -> str:
        """Turn a name from the config's folder into a name from `inputs`."""
        return posixpath.normpath(config_folder + name)

    contents = {inside(name): data for name, data in copies.contents.items()}
    files_to_write = {f"{INPUTS}/{name}": data for name, data in contents.items()}
    our_files.write(files_to_write, obsolete=earlier_copies)
    return Inputs(
        config=inside(copies.config),
        plugins=[inside(name) for name in copies.plugins],
        working_folder=inside(working_folder),
        module_folders=[inside(name) for name in _module_folders(copies, origin)],
        files={name: hashlib.sha256(data).hexdigest() for name, data in contents.items()},
        not_copied={inside(name): digest for name, digest in copies.left_out.items()},
        computed=_computed_values(copies),
    )


def _replaceable_copies(our_files: OwnFiles, copies: Copies, origin: Origin, folder: Path) -> list[str]:
    """List the copies of an earlier run that are still ours. One that this study is run from becomes the user's."""
    source_names = [origin.config_name, *copies.contents, *copies.left_out]
    sources = {origin.places.path(name).resolve() for name in source_names}
    earlier_copies = input_copies(our_files)
    used_as_sources = [name for name in earlier_copies if (folder / name).resolve() in sources]
    our_files.give_up(used_as_sources)
    return [name for name in earlier_copies if name in our_files.names]


def _steps_up(name: str) -> int:
    """Count the folders by which a name leads up. For ../../A.mtx that is 2."""
    return posixpath.normpath(name).split("/").count("..")


def _free_subfolder(inputs_folder: Path, names: list[str], earlier_copies: list[str]) -> str:
    """Choose a subfolder where no copy takes the place of a user's file: "" if possible, or else "copies-1/" and on."""

    def is_taken(name: str) -> bool:
        name = posixpath.normpath(name)
        for parent in Path(name).parents[:-1]:  # the last is "."
            path = inputs_folder / parent
            if path.is_symlink() or path.is_file():
                return True
        is_ours = f"{INPUTS}/{name}" in earlier_copies
        return not is_ours and os.path.lexists(inputs_folder / name)

    subfolder = ""
    number = 0
    while any(is_taken(subfolder + name) for name in names):
        number += 1
        subfolder = f"copies-{number}/"
    return subfolder


def _module_folders(copies: Copies, origin: Origin) -> list[str]:
    """List the entries of the import path that lead to a copied module."""
    modules = [name for name in copies.contents if is_code_file(name) and name not in copies.plugins]
    folders_of_modules = [posixpath.dirname(module) for module in modules]
    import_path = dict.fromkeys(origin.places.name(Path(entry)) for entry in sys.path)
    entries = []
    for entry in import_path:
        if any(folder.startswith(entry) for folder in folders_of_modules):
            entries.append(entry)
    return entries


def _computed_values(copies: Copies) -> dict[str, list[str]]:
    """Name, by the key of each cell, the values that the statements of the user's script compute for it."""
    computed = {}
    for key, fates in copies.fates.items():
        names: list[str] = []
        for fate in fates:
            names += fate.computed
        if names:
            computed[key] = names
    return computed
