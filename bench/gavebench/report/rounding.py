"""What solves with perturbed data have shown, in words."""

from statistics import fmean

from gavebench.results.rounding import Sensitivity

ROUNDING_TITLE = "These depend on rounding, so another processor gives other numbers:"


def range_text(sensitivity: Sensitivity) -> str:
    """The IT that were seen. For several instances, these are the means of each one's least and greatest."""
    solves = [each for spread in sensitivity.spreads for each in spread.solves]
    failures = [each.status for each in solves if not each.met_test]
    steps = [[each.it or 0 for each in spread.converged] for spread in sensitivity.spreads if spread.converged]
    parts = []
    if steps:
        least = f"{fmean(map(min, steps)):.6g}"
        most = f"{fmean(map(max, steps)):.6g}"
        parts.append(f"IT stays at {least}" if least == most else f"IT ranges from {least} to {most}")
    if failures:
        parts.append(f"{len(failures)} of {len(solves)} solves fail ({', '.join(sorted(set(failures)))})")
    return f"with the data changed in the last bits, {' and '.join(parts)}"
