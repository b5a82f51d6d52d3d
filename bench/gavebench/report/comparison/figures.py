"""A comparison's figures. Each shows all sides."""

from functools import partial

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from gavebench.report.comparison.pairing import Pairing
from gavebench.report.document import Picture
from gavebench.report.plotting import decimal_ticks, picture, plain, series


def comparison_figures(pairings: list[Pairing]) -> list[Picture]:
    base = pairings[0].base.name
    caption = f"Each cell's real time over that of {base}. The lines are the geometric means."
    figures = [picture("ratios", caption, 3.0, partial(_draw_cells, pairings))]
    if len(pairings) > 1:
        caption = f"Each side's time over that of {base}, with its interval and verdict."
        figures.append(picture("overall", caption, 1.2 + 0.35 * len(pairings), partial(_draw_overall, pairings)))
    return figures


def _draw_overall(pairings: list[Pairing], figure: Figure) -> None:
    axes, ratios = figure.subplots(), [pairing.judged() for pairing in pairings]
    axes.axvline(1, color="#bbbbbb", linewidth=0.6)
    axes.plot([1, *(ratio.value for ratio in ratios)], range(len(ratios) + 1), "o", color="black")
    for place, ratio in enumerate(ratios, 1):
        axes.hlines(place, *ratio.interval or (ratio.value, ratio.value), color="black")
    names = [pairings[0].base.name, *(pairing.other.name for pairing in pairings)]
    axes.set(xscale="log", ylim=(len(ratios) + 0.5, -0.5), xlabel=f"time / time of {plain(names[0])}")
    axes.set_xlim(min(axes.get_xlim()[0], 0.48), max(axes.get_xlim()[1], 2.1))
    axes.set_yticks(range(len(names)), list(map(plain, names)))
    axes.secondary_yaxis("right").set_ticks(range(1, len(names)), [f"{ratio}, {ratio.verdict}" for ratio in ratios])
    decimal_ticks(axes.xaxis, LogLocator(2))


def _draw_cells(pairings: list[Pairing], figure: Figure) -> None:
    axes = figure.subplots()
    for index, pairing in enumerate(pairings):
        mean = pairing.mean()
        assert mean is not None
        nudge = 1.04 ** (index - (len(pairings) - 1) / 2)  # keeps the sides' marks apart
        n = [pair.base.cell.problem.n * nudge for pair in pairing.pairs]
        ratios = [ratio.value for pair in pairing.pairs if (ratio := pair.ratio())]
        axes.plot(n, ratios, **series(index, linestyle="", markerfacecolor="none"))
        axes.axhline(mean.value, **series(index, marker=""))
        axes.plot(
            [], [], label=f"{plain(pairing.other.name)}: {mean.value:.2f}", **series(index, markerfacecolor="none")
        )
    sizes = {
        pair.base.cell.problem.n: pair.base.cell.problem.size_label for pairing in pairings for pair in pairing.pairs
    }
    axes.axhline(1, color="#bbbbbb", linewidth=0.6)
    axes.set(xscale="log", yscale="log", xlabel="n", ylabel=f"time / time of {plain(pairings[0].base.name)}")
    axes.set_xticks(list(sizes), list(sizes.values()))
    axes.set_ylim(min(axes.get_ylim()[0], 0.48), max(axes.get_ylim()[1], 2.1))
    axes.xaxis.set_minor_locator(NullLocator())
    decimal_ticks(axes.yaxis, LogLocator(2))
    figure.legend(loc="outside lower center", ncols=2)
