"""A difference is no evidence if the author's code rested on something that its folder does not have."""

from collections.abc import Collection
from dataclasses import replace

from gavebench.results.published import Agreement
from gavebench.results.verification import Check, Obstacle
from gavebench.store import Run


def unless_the_folder_lacks(check: Check, run: Run, lacking_files: Collection[str]) -> Check:
    """Such a cell is not checked. A fault that needs no solve to be seen, such as a false optimum, still differs."""
    cell = check.row.cell
    is_in_doubt = check.verdict is Agreement.DIFFERS or check.obstacle is Obstacle.ERROR
    if not is_in_doubt or check.found is None or not cell.solves_use_user_code:
        return check
    computed = run.info.inputs.computed if run.info.inputs else {}
    causes: dict[Obstacle, Collection[str]] = {
        Obstacle.FILES_NOT_SHARED: sorted({name for name, _ in run.records.reads[cell.key] if name in lacking_files}),
        Obstacle.COMPUTED_VALUES: computed.get(cell.key, []),
        Obstacle.OUTSIDE: sorted(run.records.outside[cell.key]),
    }
    for obstacle, names in causes.items():
        is_explained = check.obstacle is Obstacle.ERROR and obstacle is not Obstacle.FILES_NOT_SHARED
        if names and not is_explained:
            return replace(check, verdict=Agreement.NOT_CHECKED, obstacle=obstacle, names=tuple(names))
    return check
