"""Which files in a run's folder a report has written, and so may be removed."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from gavebench.system.saving import UNFINISHED

INPUTS, DRAWN = "inputs", "figures/.drawn.json"
_SUBFOLDERS = ("tables/published-omega", "tables", "figures", "comparison")
_IMAGE = r"\.(pdf|png|svg|eps|csv)"
_OUTPUT = re.compile(
    r"results\.csv|tables\.tex|setup\.tex|report\.(html|md)|tables/(published-omega/)?table-\d+\.(tex|csv|md)"
    rf"|{re.escape(DRAWN)}|figures/\.?((sweep|history|cpu)-\d+(-\d+)?|profile){_IMAGE}"
    rf"|comparison/((comparison|machines|cpu-table-\d+)\.(tex|csv|md|html)|(ratios|overall)(-real|-relative)?{_IMAGE})"
)


def drawn_figures(folder: Path) -> dict[str, str]:
    """The name of each figure that the last report drew, with a digest."""
    try:
        return dict(json.loads((folder / DRAWN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def outputs_in(folder: Path) -> list[Path]:
    drawn = drawn_figures(folder)

    def is_output(path: Path) -> bool:
        is_figure = path.parent.name == "figures" and re.fullmatch(_IMAGE, path.suffix)
        is_listed = is_figure and path.stem.removeprefix(".") in drawn
        return bool(is_listed or _OUTPUT.fullmatch(path.relative_to(folder).as_posix()))

    return [path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob("*") if is_output(path)]


def remove_outputs(folder: Path, within: str = "", keep: Collection[Path] = ()) -> None:
    unfinished = [path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob(UNFINISHED)]
    for path in [*outputs_in(folder), *unfinished]:
        if path.is_relative_to(folder / within) and path not in keep:
            path.unlink(missing_ok=True)
    for sub in _SUBFOLDERS:
        with suppress(OSError):  # it holds files
            (folder / sub).rmdir()
