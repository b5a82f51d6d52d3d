"""IT over a sweep: a curve for one parameter, and a heat map for two."""

import math
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gavebench.report.document import Picture
from gavebench.report.plotting import picture, plain
from gavebench.store.cells import listed
from gavebench.store.notation import it_text, settings_text, symbol
from gavebench.store.records import CONVERGED, CUT_SHORT, Point, Records
from gavebench.store.rows import Row, published_rows

_MOST_PANELS, _MOST_TICKS = 12, 8
_STAR = {"marker": "*", "markersize": 10, "color": "#d55e00", "markeredgecolor": "white", "markeredgewidth": 0.5}


def sweep_figure(table: int, rows: list[Row], records: Records) -> Picture | None:
    smallest = min(row.cell.problem.n for row in rows)
    swept = [row for row in rows if row.source == "sweep" and row.converged and row.cell.problem.n == smallest]
    if not swept:
        return None
    names = ", ".join(dict.fromkeys(symbol(name) for row in swept for name in row.cell.swept[:2]))
    caption = f"Table {table}: IT against {names} at n = {swept[0].cell.problem.size_label}."
    caption += f" The first {_MOST_PANELS} of {len(swept)} sweeps are shown." * (len(swept) > _MOST_PANELS)
    caption += " Further parameters are at their best." * any(len(row.cell.swept) > 2 for row in swept)
    caption += " Grey marks and cells have no IT: those candidates failed, or were cut short once they could not win."
    draw = partial(_draw, swept[:_MOST_PANELS], published_rows(rows), records)
    return picture(f"figures/sweep-{table}", caption, 0.4 + 2.5 * math.ceil(len(swept[:_MOST_PANELS]) / 2), draw)


def _draw(swept: list[Row], replayed: list[Row], records: Records, figure: Figure) -> None:
    legend: dict[str, Any] = {}
    for position, row in enumerate(swept, 1):
        axes = figure.add_subplot(math.ceil(len(swept) / 2), min(len(swept), 2), position)
        axes.set_title(plain(", ".join(filter(None, [row.cell.method.label, settings_text(row.cell.case)]))))
        points = list(records.points[row.cell.key].values())
        if len(row.cell.swept) > 1:
            _heat_map(axes, row, points)
        else:
            printed = [other for other in replayed if other.cell.key == row.cell.key and other.converged]
            legend |= _curve(axes, row, points, printed if len(printed) == 1 else [])
    if legend:
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=3, markerscale=1.6)


def _curve(axes: Axes, row: Row, points: list[Point], printed: list[Row]) -> dict[str, Any]:
    (name,) = row.cell.swept
    has_words = any(isinstance(value, str | bool) for value in listed(row.cell.parameters[name]))

    def place(parameters: Any) -> Any:
        return plain(str(parameters[name])) if has_words else parameters[name]

    done = [point for point in points if point.status == CONVERGED]
    dots = axes.plot([place(p.parameters) for p in done], [p.it or 0 for p in done], ".", color="#333333", markersize=3)
    legend = {"converged": dots[0]}
    for kind, marker, height, is_cut in (("cut short", "|", 0.94, True), ("failed", "x", 0.98, False)):
        if at := [place(p.parameters) for p in points if p.status != CONVERGED and (p.status == CUT_SHORT) == is_cut]:
            style: dict[str, Any] = {"color": "#999999", "markersize": 4, "markeredgewidth": 0.5}
            (legend[kind],) = axes.plot(at, [height] * len(at), marker, transform=axes.get_xaxis_transform(), **style)
    ring = {"marker": "o", "markersize": 10, "color": "black", "markerfacecolor": "none"}
    for source, shown, look in [("sweep", row, _STAR), *(("paper", other, ring) for other in printed)]:
        label = f"{source}: {plain(settings_text({name: shown.parameters[name]}))}, IT = {it_text(shown.outcome.it)}"
        axes.plot(place(shown.parameters), shown.outcome.it or 0, linestyle="", label=label, zorder=4, **look)  # type: ignore[arg-type]
    axes.set(xlabel=plain(symbol(name)), ylabel="IT", ylim=(0, 3.5 * max(row.outcome.it or 0, 1)))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(loc="lower right", handlelength=1.5)
    return legend


def _heat_map(axes: Axes, row: Row, points: list[Point]) -> None:
    across, up = row.cell.swept[:2]
    xs, ys = (listed(row.cell.parameters[name]) for name in (across, up))
    done = [(point.parameters or {}, point.it) for point in points if point.status == CONVERGED]
    frame = pd.DataFrame([(xs.index(at[across]), ys.index(at[up]), it) for at, it in done], columns=["x", "y", "it"])
    steps = frame.pivot_table("it", "y", "x", aggfunc="min").reindex(index=range(len(ys)), columns=range(len(xs)))
    least = row.outcome.it or 0
    most = max(min(frame["it"].max(), 3 * least), least + 1)
    image = axes.imshow(
        steps, origin="lower", aspect="auto", cmap="viridis", vmin=least, vmax=most, interpolation="none"
    )
    axes.set_facecolor("#dddddd")
    ticks = MaxNLocator(5, integer=True)
    axes.figure.colorbar(
        image, ax=axes, label="IT", ticks=ticks, extend="max" if frame["it"].max() > most else "neither"
    )
    axes.plot(xs.index(row.parameters[across]), ys.index(row.parameters[up]), **_STAR)  # type: ignore[arg-type]
    best = settings_text({name: row.parameters[name] for name in (across, up)})
    axes.set_title(f"{axes.get_title()}\n★ {plain(best)}, IT = {it_text(least)}")
    for axis, name, values in ((axes.xaxis, across, xs), (axes.yaxis, up, ys)):
        shown = range(0, len(values), math.ceil(len(values) / (_MOST_TICKS - 2 * (axis is axes.xaxis))))
        axis.set_ticks(shown, [plain(str(values[index])) for index in shown])
        axis.set_label_text(plain(symbol(name)))
