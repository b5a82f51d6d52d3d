"""A difference is no evidence if the author's code rested on something that its folder does not have."""

from collections.abc import Collection

from gavebench.results.checks import Check, Obstacle
from gavebench.results.published import Agreement
from gavebench.store import Run


def unless_the_folder_lacks(check: Check, run: Run, lacking_files: Collection[str]) -> Check:
    """Turn a difference or an error into "not checked", if the cell's code used something that is not here.

    A fault that needs no solve to be seen, such as a false optimum, still differs.
    """
    cell = check.row.cell
    has_error = check.obstacle is Obstacle.ERROR
    is_in_doubt = check.verdict is Agreement.DIFFERS or has_error
    if not is_in_doubt or check.found is None or not cell.solves_use_user_code:
        return check

    unshared_files = {name for name, _ in run.records.reads[cell.key] if name in lacking_files}
    if unshared_files:
        return check.blocked_by(Obstacle.FILES_NOT_SHARED, sorted(unshared_files))
    if has_error:
        return check  # the error's own message says more than the causes below
    if run.info.inputs is not None:
        computed_values = run.info.inputs.computed.get(cell.key)
        if computed_values:
            return check.blocked_by(Obstacle.COMPUTED_VALUES, computed_values)
    outside = run.records.outside[cell.key]
    if outside:
        return check.blocked_by(Obstacle.OUTSIDE, sorted(outside))
    return check
