"""Tell the author what a referee will find in the run's folder, and what will be missing."""

import json
from collections import defaultdict
from pathlib import Path

from gavebench.grouping import grouped
from gavebench.parameters.notation import count
from gavebench.store import Cell, RunInfo
from gavebench.store.info import Inputs
from gavebench.store.outputs import INPUTS
from gavebench.study.absolute_paths import absolute_paths
from gavebench.study.inputs import MOST_BYTES, Copies
from gavebench.usercode.places import ELSEWHERE

_MOST_NAMED = 6  # of the user's own files in `inputs`. The others are only counted


def notices_on_copies(copies: Copies, info: RunInfo, folder: Path) -> list[str]:
    """List what the author is told after the copies have been written."""
    assert info.inputs is not None
    return [
        f"Copied into {folder / INPUTS}: {', '.join(info.inputs.files)}.",
        *_on_users_files(info.inputs, folder / INPUTS),
        *_on_files_not_copied(copies),
        *_on_absolute_paths(copies),
        *_on_unshared_files(copies, info),
        *_on_definitions(copies, info),
    ]


def _on_users_files(inputs: Inputs, inputs_folder: Path) -> list[str]:
    """Name the files that lie among the copies, and that we have not put there."""
    paths = [path for path in inputs_folder.rglob("*") if path.is_file()]
    names = sorted(path.relative_to(inputs_folder).as_posix() for path in paths)
    users_files = [name for name in names if name not in inputs.files and "__pycache__" not in name]
    if not users_files:
        return []
    listing = ", ".join(users_files[:_MOST_NAMED])
    if len(users_files) > _MOST_NAMED:
        listing += f" and {len(users_files) - _MOST_NAMED} more"
    return [f"These files of yours lie there too, and travel with it: {listing}."]


def _on_files_not_copied(copies: Copies) -> list[str]:
    """Name the files that were meant to be copied, and say why they were not."""
    notices = []
    if copies.too_large:
        names = ", ".join(copies.too_large)
        notices.append(f"Not copied, since it has over {MOST_BYTES // 10**6} MB: {names}. Send it separately.")
    if copies.changed:
        names = ", ".join(copies.changed)
        notices.append(f"Not copied, since it was edited during the run: {names}. Run again.")
    return notices


def _on_absolute_paths(copies: Copies) -> list[str]:
    notices = []
    for name, path in absolute_paths(copies):
        notices.append(
            f"A referee cannot run this folder: {name} has the absolute path {path}, which leads to your own files "
            "and not to their copies. Write a relative path there, and run again."
        )
    return notices


def _on_unshared_files(copies: Copies, info: RunInfo) -> list[str]:
    """Name the files that the user's code has read and that `share` does not list, and say how to send them."""
    notices = []
    names_by_cells = grouped(copies.unshared, lambda name: _cells_text(copies.unshared[name]))
    for cells, names in names_by_cells.items():
        files = ", ".join(names)
        notices.append(f"Your code read {files}. That is not copied, and a referee may need it to check {cells}.")

    shareable = [name for name in copies.unshared if not name.startswith(f"{ELSEWHERE}/")]
    if shareable:
        # A list in JSON is one in YAML and in Python too.
        share = json.dumps([*info.config.share, *shareable], ensure_ascii=False)
        advice = "To send these files, put this line into the config, without any that is private:"
        notices.append(f"{advice}\nshare: {share}")
    if len(shareable) < len(copies.unshared):
        notices.append(f"To send a file that lies {ELSEWHERE}, move it beside the config, and list it under `share`.")
    return notices


def _on_definitions(copies: Copies, info: RunInfo) -> list[str]:
    """Say what the folder lacks of the things that a script or a notebook has registered."""
    cells_by_lacking_name: dict[str, list[Cell]] = defaultdict(list)
    cells_by_outside_values: dict[tuple[str, ...], list[Cell]] = defaultdict(list)
    for cell in info.cells:
        for fate in copies.fates.get(cell.key, []):
            if fate.lacking:
                cells_by_lacking_name[fate.lacking].append(cell)
            if fate.from_outside:
                cells_by_outside_values[fate.from_outside].append(cell)

    notices = []
    for name, cells in cells_by_lacking_name.items():
        notices.append(
            f"A referee cannot check {_cells_text(cells)} from the folder: no statement could be found that defines "
            f"{name} as it is now. Define it by plain statements before the study, or in a plugin's file."
        )
    for names, cells in cells_by_outside_values.items():
        notices.append(
            f"The folder has the statement for {', '.join(names)}, and not the value, which comes from outside "
            f"your script. A referee needs that value to check {_cells_text(cells)}."
        )
    return notices


def _cells_text(cells: list[Cell]) -> str:
    """Describe some cells, as in "4 cells of MN, SSMN in Tables 1, 2"."""
    keys = {cell.key for cell in cells}
    labels = ", ".join(dict.fromkeys(cell.method.label for cell in cells))
    tables = sorted({cell.table for cell in cells})
    word = "Table" if len(tables) == 1 else "Tables"
    numbers = ", ".join(map(str, tables))
    return f"{count(len(keys), 'cell')} of {labels} in {word} {numbers}"
