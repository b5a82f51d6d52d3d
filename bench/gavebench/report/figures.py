"""A run's figures."""

import math
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from gavebench.report.document import Picture
from gavebench.report.plotting import decimal_ticks, picture, plain, series
from gavebench.store.records import CONVERGED, CUT_SHORT, Records
from gavebench.store.rows import Row, by_method, own_rows, published_rows, sizes_of

_HIGHEST_RES = 1e4  # a diverging history leaves the figure here


def table_figures(table: int, rows: list[Row], records: Records) -> list[Picture]:
    own, sizes, pictures = own_rows(rows), sizes_of(rows), []
    smallest, largest = min(sizes), max(sizes)
    if swept := [row for row in own if row.source == "sweep" and row.converged and row.cell.problem.n == smallest]:
        caption = (
            f"Table {table}: IT against ω at n = {sizes[smallest]}. The marks along the top have no IT: "
            "those candidates failed, or were cut short once they could not win."
        )
        draw = partial(_draw_sweeps, swept, published_rows(rows), records)
        pictures.append(picture(f"figures/sweep-{table}", caption, 0.4 + 2.5 * math.ceil(len(swept) / 2), draw))
    if traced := [row for row in own if row.cell.problem.n == largest and row.solution and any(row.solution.history)]:
        caption = f"Table {table}: the residual at each step, at n = {sizes[largest]} and our own ω."
        pictures.append(picture(f"figures/history-{table}", caption, 2.8, partial(_draw_histories, traced, own)))
    if any(row.times() for row in own):
        caption = f"Table {table}: CPU against n at our own ω. The bars span the fastest to the slowest sample."
        pictures.append(picture(f"figures/cpu-{table}", caption, 2.8, partial(_draw_times, own)))
    return pictures


def profile_figure(rows: list[Row]) -> Picture | None:
    own = own_rows(rows)
    if len(by_method(own)) < 2 or not any(row.times() for row in own):
        return None
    caption = (
        "Dolan–Moré performance profiles: the share of its problems on which a method is within a factor τ "
        "of the best method. A curve that ends below 1 has failures."
    )
    return picture("figures/profile", caption, 3.3, partial(_draw_profiles, own))


def performance_ratios(rows: list[Row], measure: str) -> dict[str, list[float]]:
    """For each method and problem, its IT or CPU over the least of any method; infinite if it failed."""

    def cost(row: Row) -> float:
        return (
            (max(row.outcome.it or 0, 1) if measure == "IT" else row.median() or math.inf)
            if row.converged
            else math.inf
        )

    least: dict[tuple[int, int], float] = {}
    for row in rows:
        problem = row.cell.table, row.cell.problem.n
        least[problem] = min(cost(row), least.get(problem, math.inf))
    return {
        label: sorted(cost(r) / least[r.cell.table, r.cell.problem.n] if cost(r) < math.inf else math.inf for r in own)
        for label, own in by_method(rows).items()
    }


def _draw_sweeps(swept: list[Row], replayed: list[Row], records: Records, figure: Figure) -> None:
    shared_legend = {}
    for position, row in enumerate(swept, 1):
        axes = figure.add_subplot(math.ceil(len(swept) / 2), min(len(swept), 2), position)
        points = records.points[row.cell.key].values()
        converged = [point for point in points if point.status == CONVERGED]
        marks = axes.plot(
            [p.omega for p in converged], [p.it or 0 for p in converged], ".", color="#555555", markersize=3
        )
        shared_legend["converged"] = marks[0]
        for name, marker, height, is_cut in (("cut short", "|", 0.94, True), ("failed", "x", 0.98, False)):
            if omegas := [p.omega for p in points if p.status != CONVERGED and (p.status == CUT_SHORT) == is_cut]:
                (shared_legend[name],) = axes.plot(
                    omegas,
                    [height] * len(omegas),
                    marker,
                    color="#999999",
                    markersize=4,
                    markeredgewidth=0.5,
                    transform=axes.get_xaxis_transform(),
                )
        _mark_optimum(axes, row, "sweep", marker="*", markersize=9, color="#d55e00", zorder=4)
        for other in replayed:
            if other.cell.key == row.cell.key and other.converged:
                _mark_optimum(axes, other, "paper", marker="o", markersize=10, color="black", markerfacecolor="none")
        axes.set(
            title=plain(row.cell.method.label), xlabel="ω", ylabel="IT", ylim=(0, 3.5 * max(row.outcome.it or 0, 1))
        )
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend(loc="lower right", handlelength=1.5)
    figure.legend(shared_legend.values(), shared_legend.keys(), loc="outside lower center", ncols=3, markerscale=1.6)


def _mark_optimum(axes: Axes, row: Row, source: str, **style: Any) -> None:
    label = f"{source}: ω = {row.outcome.omega}, IT = {row.outcome.it}"
    axes.plot(row.outcome.omega or 0, row.outcome.it or 0, linestyle="", label=label, **style)


def _draw_histories(traced: list[Row], own: list[Row], figure: Figure) -> None:
    axes, labels = figure.subplots(), list(by_method(own))
    longest = max((row.outcome.it or 0 for row in traced if row.converged), default=0)
    for row in traced:
        history = [res or math.nan for res in (row.solution.history if row.solution else [])]
        label = plain(row.cell.method.label) + ("" if row.outcome.omega is None else f", ω = {row.outcome.omega}")
        label += "" if row.converged else f" ({row.outcome.status})"
        every = max((longest or len(history)) // 12, 1)
        axes.semilogy(history, label=label, markevery=every, **series(labels.index(row.cell.method.label)))
    tol = traced[0].cell.stopping.tol
    axes.axhline(tol, color="#999999", linewidth=0.6, label="tolerance")
    axes.set(xlabel="step", ylabel="RES", ylim=(tol / 30, min(max(axes.get_ylim()[1], 2), _HIGHEST_RES)))
    axes.set_xlim(0, 1.05 * longest + 1 if longest else None)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside right upper")


def _draw_times(own: list[Row], figure: Figure) -> None:
    axes, sizes = figure.subplots(), sizes_of(own)
    for index, (label, rows) in enumerate(by_method(own).items()):
        if timed := [row for row in rows if row.times()]:
            n = [row.cell.problem.n for row in timed]
            axes.plot(n, [row.median() or 0 for row in timed], label=plain(label), **series(index))
            fastest, slowest = ([pick(row.times()) for row in timed] for pick in (min, max))
            axes.vlines(n, fastest, slowest, color=series(index)["color"], linewidth=0.7)
        if printed := {row.cell.problem.n: row.cell.published.cpu for row in rows if row.cell.published}:
            style = series(index, color="#999999", markerfacecolor="white")
            axes.plot(list(printed), list(printed.values()), label=f"{plain(label)}, paper", **style)
    axes.set(xscale="log", yscale="log", xlabel="n", ylabel="CPU (s)")
    axes.set_xticks(list(sizes), list(sizes.values()))
    axes.xaxis.set_minor_locator(NullLocator())
    low, high = axes.get_ylim()
    decimal_ticks(axes.yaxis, LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    figure.legend(loc="outside right upper")


def _draw_profiles(own: list[Row], figure: Figure) -> None:
    for axes, measure in zip(figure.subplots(1, 2, sharey=True), ("IT", "CPU"), strict=True):
        profiles = performance_ratios(own, measure)
        end = 1.2 * max(2, *(ratio for ratios in profiles.values() for ratio in ratios if ratio < math.inf))
        for index, (label, ratios) in enumerate(profiles.items()):
            taus = sorted({1.0, end, *(ratio for ratio in ratios if ratio < math.inf)})
            shares = [sum(ratio <= tau for ratio in ratios) / len(ratios) for tau in taus]
            shown = plain(label) if measure == "IT" else None
            axes.step(taus, shares, where="post", label=shown, markevery=(0.025 * index, 0.2), **series(index))
        axes.set(xscale="log", xlim=(1, end), ylim=(-0.03, 1.03), xlabel="τ", title=measure)
        decimal_ticks(axes.xaxis, LogLocator(2, numticks=8))
    figure.axes[0].set_ylabel("share of problems")
    figure.legend(loc="outside lower center", ncols=4)
