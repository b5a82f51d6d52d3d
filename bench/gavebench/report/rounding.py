"""What solves with perturbed data have shown, in words."""

from statistics import fmean

from gavebench.results.rounding import Sensitivity

ROUNDING_TITLE = "These depend on rounding, so another processor gives other numbers:"


def range_text(sensitivity: Sensitivity) -> str:
    """Say over which range IT was seen, and how many of the solves failed.

    With several instances, the range goes from the mean of their least IT to the mean of their greatest IT.
    """
    solves = []
    least_steps = []
    greatest_steps = []
    for spread in sensitivity.spreads:
        solves += spread.solves
        steps = [solve.it or 0 for solve in spread.converged]
        if steps:
            least_steps.append(min(steps))
            greatest_steps.append(max(steps))

    parts = []
    if least_steps:
        least = f"{fmean(least_steps):.6g}"
        greatest = f"{fmean(greatest_steps):.6g}"
        if least == greatest:
            parts.append(f"IT stays at {least}")
        else:
            parts.append(f"IT ranges from {least} to {greatest}")
    failures = [solve for solve in solves if not solve.met_test]
    if failures:
        statuses = sorted({solve.status for solve in failures})
        parts.append(f"{len(failures)} of {len(solves)} solves fail ({', '.join(statuses)})")
    return f"with the data changed in the last bits, {' and '.join(parts)}"
