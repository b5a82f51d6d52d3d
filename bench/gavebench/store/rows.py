"""One row for each cell and source of ω, derived from the records."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from gavebench.store.cells import Cell, Grid
from gavebench.store.folder import Run
from gavebench.store.records import CONVERGED, Outcome, Records, Sample, Solution

NOT_RUN = "not run"
WIDE_SPREAD = 0.25  # (slowest − fastest) / median


@dataclass(frozen=True)
class Row:
    cell: Cell
    source: str
    """Where ω comes from: "sweep", "published" or "fixed"."""
    outcome: Outcome
    samples: list[Sample]

    @property
    def converged(self) -> bool:
        return self.outcome.status == CONVERGED

    @property
    def solution(self) -> Solution | None:
        return self.outcome if isinstance(self.outcome, Solution) else None

    def times(self, part: str = "cpu") -> list[float]:
        return [getattr(sample, part) for sample in self.samples if self.converged and sample.status == CONVERGED]

    def median(self, part: str = "cpu") -> float | None:
        return median(times) if (times := self.times(part)) else None

    @property
    def spread(self) -> float | None:
        return (max(times) - min(times)) / median(times) if len(times := self.times()) > 1 else None

    @property
    def noisy(self) -> bool:
        return (self.spread or 0) > WIDE_SPREAD

    @property
    def reproduces(self) -> bool | None:
        """Whether IT and the three printed digits of RES are the paper's. None if nothing was replayed."""
        printed = self.cell.published
        if self.source != "published" or printed is None or self.outcome.status == NOT_RUN:
            return None
        return self.converged and (self.outcome.it, res_text(self.outcome.res)) == (printed.it, res_text(printed.res))

    @property
    def name(self) -> str:
        return self.cell.name + ("" if self.outcome.omega is None else f", ω = {self.outcome.omega}")


def res_text(res: float | None) -> str:
    return "–" if res is None else f"{res:.2e}"


def rows_of(run: Run) -> list[Row]:
    return [row for cell in run.info.cells for row in _rows(cell, run.records)]


def own_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.source != "published"]


def published_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.source == "published"]


def by_table(rows: list[Row]) -> dict[int, list[Row]]:
    return {table: [row for row in rows if row.cell.table == table] for table in sorted({r.cell.table for r in rows})}


def by_method(rows: list[Row]) -> dict[str, list[Row]]:
    labels = dict.fromkeys(row.cell.method.label for row in rows)
    return {label: [row for row in rows if row.cell.method.label == label] for label in labels}


def sizes_of(rows: list[Row]) -> dict[int, str]:
    return dict(sorted((row.cell.problem.n, row.cell.problem.size_label) for row in rows))


def steps_saved(rows: list[Row]) -> list[tuple[Row, int]]:
    """Each swept row, with how many fewer steps it takes than our own run at the published ω."""
    replayed = {row.cell.key: row.outcome.it for row in published_rows(rows) if row.converged}
    return [
        (row, steps - row.outcome.it)
        for row in rows
        if row.source == "sweep" and row.converged and row.outcome.it is not None
        if (steps := replayed.get(row.cell.key)) is not None
    ]


def _rows(cell: Cell, records: Records) -> Iterator[Row]:
    def row(source: str, omega: float | None, untimed: Outcome | None = None) -> Row:
        outcome = records.solutions[cell.key].get(omega) or untimed
        return Row(
            cell,
            source,
            outcome or Outcome(cell=cell.key, omega=omega, status=NOT_RUN),
            records.samples_at(cell, omega),
        )

    if isinstance(cell.omega, Grid):
        optimum = records.optima.get(cell.key)
        yield row("sweep", optimum.omega if optimum else None, optimum)
    else:
        yield row("fixed", cell.omega)
    if cell.published:
        yield row("published", cell.published.omega)
