"""A run's charts. Each has a panel for every case of its table."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gavebench.report.figures.charts import Axis, Chart, Panel, Series, Style
from gavebench.report.figures.profiles import profile_chart
from gavebench.report.figures.sweeps import sweep_panels
from gavebench.store.folder import Run
from gavebench.store.notation import settings_code
from gavebench.store.rows import Row, by_case, by_method, grouped, own_rows, sizes_of

KINDS = ("sweep", "history", "cpu")
_HIGHEST_RES = 1e4  # a diverging history leaves the figure here
_MOST_PANELS = 6  # in one file
Drawn = Iterator[tuple[Panel, list[dict[str, Any]]]]


class Charts:
    def __init__(self, run: Run, rows: list[Row]) -> None:
        self._run, self._rows, self.style = run, rows, Style.of(run.info)
        self._looks = {label: index for index, label in enumerate(by_method(rows))}

    def whole(self, kind: str, table: int) -> Chart | None:
        """With all its panels, however many."""
        parts = self.of_table(kind, table)
        return replace(parts[0], panels=[panel for part in parts for panel in part.panels]) if parts else None

    def of_table(self, kind: str, table: int) -> list[Chart]:
        """One, or several if it has many panels, or none if there is nothing to draw."""
        rows = [row for row in self._rows if row.cell.table == table]
        chosen = [row for row in rows if row.cell.problem.size in (self.style.sizes or ())]
        sizes = sizes_of(chosen or rows)
        if kind == "sweep":
            at = [row for row in rows if row.cell.problem.n == min(sizes)]
            drawn = list(sweep_panels(at, self._run.records, self._looks))
            caption = (
                f"IT over the sweep at n = {sizes[min(sizes)]}, with any further parameter at its best. There is no "
                "IT where a point failed, or was cut short far above the best."
            )
        elif kind == "history":
            at = chosen or [row for row in rows if row.cell.problem.n == max(sizes)]
            drawn = list(self._histories(own_rows(at)))
            first = ", on the first instance" if rows[0].cell.problem.instances > 1 else ""
            shown = ", ".join(sizes_of(at).values())
            caption = f"RES at each step, at n = {shown} and our own parameters{first}. The thin line is the tolerance."
        else:
            drawn = list(self._times(own_rows(chosen or rows)))
            caption = "CPU against n at our own parameters. The bars span the fastest to the slowest sample."
        charts = []
        for number, first_panel in enumerate(range(0, len(drawn), _MOST_PANELS), 1):
            part, name = drawn[first_panel : first_panel + _MOST_PANELS], f"{kind}-{table}"
            panels, lines = [panel for panel, _ in part], [line for _, own in part for line in own]
            charts.append(
                Chart(name if number == 1 else f"{name}-{number}", f"Table {table}: {caption}", panels, lines)
            )
        return charts

    def profile(self, table: int | None = None) -> Chart | None:
        return profile_chart([row for row in own_rows(self._rows) if table in (None, row.cell.table)], self._looks)

    def _series(self, row: Row, x: list[float], y: list[float], **more: Any) -> Series:
        method = row.cell.method
        return Series(self._looks[method.label], method.label, x, y, math=method.math, **more)

    def _histories(self, rows: list[Row]) -> Drawn:
        traced = [row for row in rows if row.solutions and any(row.solutions[0].history)]
        for (_, case, _), own in grouped(traced, lambda row: row.cell.place).items():
            series, lines, tol = [], [], own[0].cell.stopping.tol
            for row in own:
                solution = row.solutions[0]
                history = [res or math.nan for res in solution.history]
                lines += [_line(row) | {"step": k, "res": res} for k, res in enumerate(solution.history) if res]
                if solution.met_test and solution.history[-1] == 0:  # an exact solution leaves at the bottom
                    history[-1] = tol / 1000
                    lines.append(_line(row) | {"step": len(history) - 1, "res": 0.0})
                series.append(self._series(row, list(range(len(history))), history))
            longest = max((row.solutions[0].it or 0 for row in own if row.solutions[0].met_test), default=0)
            highest = max(max(row.solutions[0].history) for row in own)
            x = Axis("step", limits=(0, max(1.05 * longest + 1, 5)) if longest else None, is_whole=True)
            y = Axis("RES", is_log=True, limits=(tol / 30, min(max(3 * highest, 2), _HIGHEST_RES)))
            size = f"n = {own[0].cell.problem.size_label}" if len(sizes_of(traced)) > 1 else ""
            yield Panel(", ".join(filter(None, [case, size])), x, y, series, rule=tol), lines

    def _times(self, rows: list[Row]) -> Drawn:
        for case, of_case in by_case([row for row in rows if row.times() and row.solved_count]).items():
            series, lines = [], []
            for own in by_method(of_case).values():
                n: list[float] = [row.cell.problem.n for row in own]
                ranges = [(min(row.times()), max(row.times())) for row in own]
                series.append(self._series(own[0], n, [row.median() or 0 for row in own], ranges=ranges))
                printed = {row.cell.problem.n: float(row.printed.cpu) for row in own if row.printed and row.printed.cpu}
                if printed:
                    series.append(self._series(own[0], list(printed), list(printed.values()), role="printed"))
                for row, (fastest, slowest) in zip(own, ranges, strict=True):
                    times = {"cpu": row.median(), "fastest": fastest, "slowest": slowest}
                    lines.append(_line(row) | times | {"published_cpu": printed.get(row.cell.problem.n)})
            x = Axis("n", is_log=True, ticks=dict(sizes_of(of_case).items()))
            yield Panel(case, x, Axis("CPU (s)", is_log=True), series), lines


def _line(row: Row) -> dict[str, Any]:
    return {"case": settings_code(row.cell.case), "n": row.cell.problem.n, "method": row.cell.method.label}
