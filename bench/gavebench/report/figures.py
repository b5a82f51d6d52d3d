"""A run's figures."""

import math
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from gavebench.report.document import Picture
from gavebench.report.plotting import decimal_ticks, picture, plain, series
from gavebench.report.sweep_figures import sweep_figure
from gavebench.store.notation import settings_text
from gavebench.store.records import CONVERGED, Records
from gavebench.store.rows import Row, by_case, by_method, own_rows, sizes_of

_HIGHEST_RES = 1e4  # a diverging history leaves the figure here


def table_figures(table: int, rows: list[Row], records: Records) -> list[Picture]:
    """Histories and times are drawn for the table's first case."""
    case, own = next(iter(by_case(own_rows(rows)).items()))
    sizes, pictures = sizes_of(own), list(filter(None, [sweep_figure(table, rows, records)]))
    title, largest = f"Table {table}" + f", {case}" * bool(case), max(sizes)
    if traced := [
        row for row in own if row.cell.problem.n == largest and row.solutions and any(row.solutions[0].history)
    ]:
        first = ", on the first instance" * (own[0].cell.problem.instances > 1)
        caption = f"{title}: RES at each step, at n = {sizes[largest]} and our own parameters{first}."
        pictures.append(picture(f"figures/history-{table}", caption, 2.8, partial(_draw_histories, traced, own)))
    if any(row.times() for row in own):
        caption = f"{title}: CPU against n at our own parameters. The bars span the fastest to the slowest sample."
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

    costs = pd.DataFrame(
        {
            "problem": [str(row.cell.place) for row in rows],
            "method": [row.cell.method.label for row in rows],
            "cost": [max(row.outcome.it or 0, 1) if measure == "IT" else row.median() or math.inf for row in rows],
        }
    )
    cost = costs["cost"].astype(float).where(pd.Series([row.converged for row in rows]), math.inf)
    ratios = (cost / cost.groupby(costs["problem"]).transform("min")).fillna(math.inf)
    return {str(label): sorted(own) for label, own in ratios.groupby(costs["method"], sort=False)}


def _draw_histories(traced: list[Row], own: list[Row], figure: Figure) -> None:
    axes, labels = figure.subplots(), list(by_method(own))
    longest = max((row.solutions[0].it or 0 for row in traced if row.solutions[0].status == CONVERGED), default=0)
    for row in traced:
        solution, swept = row.solutions[0], {name: row.parameters[name] for name in row.cell.swept}
        history = [res or math.nan for res in solution.history]
        label = plain(", ".join(filter(None, [row.cell.method.label, settings_text(swept)])))
        label += "" if solution.status == CONVERGED else f" ({solution.status})"
        every = max(int(longest or len(history)) // 12, 1)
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
        if printed := {row.cell.problem.n: float(row.printed.cpu) for row in rows if row.printed and row.printed.cpu}:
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
