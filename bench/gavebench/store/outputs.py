"""The tables, figures and pages in a run's folder. Only those that gavebench wrote are replaced or removed."""

import json
import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from gavebench.errors import InputError
from gavebench.system.saving import UNFINISHED, cannot_write, rename, write_file

INPUTS, DRAWN, WRITTEN = "inputs", "figures/.drawn.json", ".gavebench-outputs.json"
_SUBFOLDERS = ("tables/published-omega", "tables", "figures", "comparison")
_IMAGE = r"\.(pdf|png|svg|eps|csv)"
_OUTPUT = re.compile(
    r"results\.csv|tables\.tex|setup\.tex|report\.(html|md)|tables/(published-omega/)?table-\d+\.(tex|csv|md)"
    rf"|{re.escape(DRAWN)}|figures/\.?((sweep|history|cpu)-\d+(-\d+)?|profile){_IMAGE}"
)
_COMPARISON = re.compile(
    rf"comparison/((comparison|machines|cpu-table-\d+)\.(tex|csv|md|html)|(ratios|overall)(-real|-relative)?{_IMAGE})"
)


def drawn_figures(folder: Path) -> dict[str, str]:
    """The name of each figure that the last report drew, with a digest."""
    try:
        return dict(json.loads(as_last_written(folder / DRAWN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def named_like_outputs(folder: Path) -> list[str]:
    """Whoever wrote them."""
    drawn = drawn_figures(folder)

    def is_output(name: str) -> bool:
        figure = re.fullmatch(rf"figures/\.?(.*){_IMAGE}", name)
        return bool((figure and figure[1] in drawn) or _OUTPUT.fullmatch(name) or _COMPARISON.fullmatch(name))

    return list(filter(is_output, _names_in(folder)))


def write_outputs(folder: Path, files: Mapping[str, str | bytes], within: str) -> None:
    """Any other output in the subfolder `within` is removed, so that it is not taken for a current one."""
    own = set(_own_outputs(folder))
    for name in filter(_OUTPUT.fullmatch, files):  # a longer name is ours, even if the lists were lost
        if name not in own and os.path.lexists(folder / name):
            advice = f"Move it away, and then type: gavebench report {folder}"
            raise InputError(f"{folder / name} was not written by gavebench, and is left as it is. {advice}")
    write_file(folder / WRITTEN, json.dumps(sorted({*own, *files}), indent=1) + "\n")
    for name, content in files.items():
        write_file(earlier := as_last_written(folder / name), content)
        if earlier != folder / name:
            _move(earlier, folder / name)
    remove_outputs(folder, within, keep=files)


def put_away_outputs(folder: Path) -> None:
    """Before the run changes, since they would no longer show it.

    They get hidden names. So a figure whose data stay the same is not drawn again, and a link stays a link.
    """
    remove_outputs(folder, "comparison")
    for name in _own_outputs(folder):
        _move(folder / name, _put_away(folder / name))
    if (folder / WRITTEN).exists():
        write_file(folder / WRITTEN, "[]\n")


def as_last_written(path: Path) -> Path:
    """Where an output is now, whether or not it has been put away."""
    return _put_away(path) if not path.exists() and _put_away(path).exists() else path


def remove_outputs(folder: Path, within: str = "", keep: Collection[str] = ()) -> None:
    unfinished = [name for name in _names_in(folder) if Path(name).match(UNFINISHED)]
    for name in [*_own_outputs(folder), *unfinished]:
        if name.startswith(within) and name not in keep:
            (folder / name).unlink(missing_ok=True)
    for sub in _SUBFOLDERS:
        with suppress(OSError):  # it holds files
            (folder / sub).rmdir()


def _own_outputs(folder: Path) -> list[str]:
    """An earlier release kept no list, so there the names alone must tell."""
    try:
        listed = set(json.loads((folder / WRITTEN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return named_like_outputs(folder)
    ours = {name for name in listed if re.fullmatch(rf"{_OUTPUT.pattern}|figures/.*{_IMAGE}", str(name))}
    return [name for name in _names_in(folder) if name in ours or _COMPARISON.fullmatch(name)]


def _names_in(folder: Path) -> list[str]:
    paths = [path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob("*")]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _put_away(path: Path) -> Path:
    return path.with_name(UNFINISHED.replace("*", path.name))


def _move(source: Path, target: Path) -> None:
    try:
        rename(source, target)
    except OSError as error:
        raise cannot_write(source, error) from None
