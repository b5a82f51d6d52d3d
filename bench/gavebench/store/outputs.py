"""The names of the tables, figures and pages in a run's folder, and what becomes of them when the run changes."""

import json
import re
from pathlib import Path

from gavebench.system.ownership import OwnFiles

INPUTS = "inputs"
COMPARISON = "comparison"
DRAWN = "figures/.drawn.json"
SUBFOLDERS = ("tables/published-omega", "tables", "figures")
_IMAGE = r"\.(pdf|png|svg|eps|csv)"
_OUTPUT = re.compile(
    r"results\.csv|tables\.tex|setup\.tex|report\.(html|md)|tables/(published-omega/)?table-\d+(-parameters)?\.(tex|csv|md)"
    rf"|{re.escape(DRAWN)}|figures/\.?((sweep|history|cpu)-\d+(-\d+)?|profile(-table-\d+)?(-cpu)?){_IMAGE}"
)
_FURTHER_FIGURE = re.compile(rf"figures/\.?(sweep|history|cpu)-\d+-[a-z0-9-]+{_IMAGE}")
_OF_A_COMPARISON = re.compile(
    rf"(comparison|machines|cpu-table-\d+)\.(tex|csv|md|html)|(ratios|overall)(-real|-relative)?{_IMAGE}"
)


def is_output_name(name: str) -> bool:
    """Whether some run may write a table, a figure or a page of this name."""
    return bool(_OUTPUT.fullmatch(name) or _FURTHER_FIGURE.fullmatch(name))


def names_in(folder: Path) -> list[str]:
    """Of all that lies where outputs may lie."""
    paths = [path for subfolder in ("", *SUBFOLDERS) for path in (folder / subfolder).glob("*")]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def named_like_outputs(folder: Path) -> list[str]:
    """The files that a reader would take for this run's outputs, whoever wrote them."""
    drawn = drawn_figures(folder)
    found = []
    for name in names_in(folder):
        figure = re.fullmatch(rf"figures/\.?(.*){_IMAGE}", name)
        if _OUTPUT.fullmatch(name) or (figure and figure[1] in drawn):
            found.append(name)
    return found


def drawn_figures(folder: Path) -> dict[str, str]:
    """The name of each figure that the last report drew, with a digest of its data."""
    try:
        return dict(json.loads(OwnFiles(folder).read(DRAWN) or (folder / DRAWN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def written_outputs(own: OwnFiles) -> list[str]:
    return [name for name in own.names if is_output_name(name)]


def written_comparison(own: OwnFiles) -> list[str]:
    """Where the page of a comparison is there without its digest, the files that come with it may be ours too."""
    names = [name for name in own.names if name.startswith(f"{COMPARISON}/")]
    page = f"{COMPARISON}/comparison.html"
    if own.is_unproven(page) and (own.folder / page).is_file() and not (own.folder / COMPARISON).is_symlink():
        found = [path.name for path in (own.folder / COMPARISON).iterdir()]
        names += [f"{COMPARISON}/{name}" for name in sorted(found) if _OF_A_COMPARISON.fullmatch(name)]
    return list(dict.fromkeys(names))


def hide_outputs(folder: Path) -> None:
    """Call this before the run changes, since its outputs would no longer show it."""
    own = OwnFiles(folder)
    own.hide(written_outputs(own), obsolete=written_comparison(own))
