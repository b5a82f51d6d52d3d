"""A comparison's charts. They show the ratios that the verdicts rest on, with a file for each basis."""

from dataclasses import replace

from gavebench.report.figures.charts import Axis, Chart, Series
from gavebench.results.comparisons import Pairing

_LEAST_RANGE = (0.48, 2.1)
_NUDGE = 1.04  # keeps the sides' marks apart


def comparison_charts(pairings: list[Pairing]) -> list[Chart]:
    by_basis: dict[bool, dict[int, Pairing]] = {}
    for look, pairing in enumerate(pairings):
        if pairing.pairs:
            by_basis.setdefault(pairing.is_relative, {})[look] = pairing
    base, charts = pairings[0].base.name, list[Chart]()
    for is_relative, own in by_basis.items():
        basis, suffix = ("time relative to the yardstick", "-relative") if is_relative else ("real time", "-real")
        means, cells = (f"overall{suffix}", f"ratios{suffix}") if charts else ("overall", "ratios")
        caption = f"Each side's time over that of {base}, by method, with its 95% interval."
        charts.append(replace(_means(basis, own, base), name=means, caption=caption))
        charts.append(replace(_cells(basis, own, base), name=cells, caption=f"Each cell's time over that of {base}."))
    return charts


def _cells(basis: str, pairings: dict[int, Pairing], base: str) -> Chart:
    series, sizes = [], dict[float, str]()
    for position, (look, pairing) in enumerate(pairings.items()):
        problems = [pair.base.cell.problem for pair in pairing.pairs]
        sizes |= {float(problem.n): problem.size_label for problem in problems}
        n = [problem.n * _NUDGE ** (position - (len(pairings) - 1) / 2) for problem in problems]
        ratios = [pairing.judged([pair]).value for pair in pairing.pairs]
        series.append(Series(look, pairing.other.name, n, ratios, "points"))
    x = Axis("n", is_log=True, ticks=dict(sorted(sizes.items())))
    return Chart(basis, x, _ratio_axis(series, base), series, rule=1)


def _means(basis: str, pairings: dict[int, Pairing], base: str) -> Chart:
    labels = list(dict.fromkeys(label for pairing in pairings.values() for label in pairing.by_method))
    series = []
    for position, (look, pairing) in enumerate(pairings.items()):
        groups = {0: pairing.pairs} | {1 + labels.index(label): own for label, own in pairing.by_method.items()}
        ratios = [pairing.judged(own) for own in groups.values()]
        x = [place + 0.12 * (position - (len(pairings) - 1) / 2) for place in groups]
        ranges = [ratio.interval or (ratio.value, ratio.value) for ratio in ratios]
        series.append(Series(look, pairing.other.name, x, [ratio.value for ratio in ratios], "points", ranges))
    ticks = {float(place): label for place, label in enumerate(["all", *labels])}
    x_axis = Axis("", limits=(-0.5, len(labels) + 0.5), ticks=ticks)
    return Chart(basis, x_axis, _ratio_axis(series, base), series, rule=1)


def _ratio_axis(series: list[Series], base: str) -> Axis:
    values = [value for each in series for value in [*each.y, *(end for ends in each.ranges for end in ends)]]
    limits = min(_LEAST_RANGE[0], min(values) / 1.1), max(_LEAST_RANGE[1], 1.1 * max(values))
    return Axis(f"ratio to {base}", is_log=True, limits=limits)
