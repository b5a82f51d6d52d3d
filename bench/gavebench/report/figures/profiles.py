"""Dolan and Moré's performance profiles. Every instance is one problem, for all methods alike."""

import math
from bisect import bisect_right
from statistics import median

from gavebench.report.figures.charts import Axis, Chart, Panel, Series
from gavebench.store.rows import Row, by_method

_CAPTION = (
    "Dolan–Moré performance profiles: the share of all instances on which a method is within a factor τ of the best "
    "method. A curve ends below 1 if the method failed on some, or was not run on them."
)


def profile_chart(rows: list[Row], looks: dict[str, int]) -> Chart | None:
    methods = {label: own[0].cell.method for label, own in by_method(rows).items()}
    if len(methods) < 2:
        return None
    panels, lines = [], []
    for measure in ("it", "cpu"):
        profiles, series = performance_ratios(rows, measure), []
        end = 1.2 * max([2.0, *(ratio for ratios in profiles.values() for ratio in ratios if ratio < math.inf)])
        for label, ratios in profiles.items():
            taus = sorted({1.0, *(ratio for ratio in ratios if ratio < math.inf)})
            shares = [bisect_right(ratios, tau) / len(ratios) for tau in taus]
            for tau, share in zip(taus, shares, strict=True):
                lines.append({"measure": measure, "method": label, "ratio": tau, "fraction": share})
            series.append(
                Series(looks[label], label, [*taus, end], [*shares, shares[-1]], "steps", math=methods[label].math)
            )
        x, y = Axis("τ", is_log=True, limits=(1, end)), Axis("share of instances", limits=(-0.03, 1.03))
        panels.append(Panel(measure.upper(), x, y, series))
    return Chart("profile", _CAPTION, panels, lines)


def performance_ratios(rows: list[Row], measure: str) -> dict[str, list[float]]:
    """For each method and instance, its cost over the least of any method, in rising order. Infinite if unsolved."""
    problems = {(row.cell.place, k) for row in rows for k in range(row.cell.problem.instances)}
    costs: dict[str, dict[object, float]] = {label: {} for label in by_method(rows)}
    for row in rows:
        for instance, cost in _costs(row, measure).items():
            costs[row.cell.method.label][row.cell.place, instance] = cost
    ratios: dict[str, list[float]] = {label: [] for label in costs}
    for problem in problems:
        least = min(own.get(problem, math.inf) for own in costs.values())
        for label, own in costs.items():
            ratios[label].append(own[problem] / least if problem in own else math.inf)
    return {label: sorted(own) for label, own in ratios.items()}


def _costs(row: Row, measure: str) -> dict[int, float]:
    if measure == "it":
        return {instance: max(solution.it or 0, 1) for instance, solution in row.solved.items()}
    times: dict[int, list[float]] = {}
    for sample in row.good_samples:
        if sample.instance in row.solved:
            times.setdefault(sample.instance, []).append(sample.cpu)
    return {instance: median(own) for instance, own in times.items()}
