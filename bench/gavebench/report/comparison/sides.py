"""The two kinds of side, a run and the paper, in one shape."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from gavebench.report.document import count
from gavebench.report.machines import machine_facts
from gavebench.store.cells import ProblemSpec
from gavebench.store.folder import open_run
from gavebench.store.rows import NOT_RUN, res_text, rows_of

PAPER = "paper"
PARTS = ("cpu", "factorization", "iteration")


@dataclass(frozen=True)
class Timed:
    table: int
    problem: ProblemSpec
    method: str
    omega: float | None
    result: str
    """IT and RES as printed, or why there are none."""
    times: dict[str, list[float]]
    settings: dict[str, object]
    """What must agree for a fair comparison, as far as it is known."""


@dataclass(frozen=True)
class Side:
    name: str
    facts: dict[str, str]
    cells: dict[object, Timed]
    """By problem, method and ω."""
    caveats: list[str]


def with_distinct_names(sides: list[Side]) -> list[Side]:
    uses = Counter(side.name for side in sides)
    return [
        side if uses[side.name] == 1 else replace(side, name=f"{side.name} ({i})") for i, side in enumerate(sides, 1)
    ]


def side_of_run(folder: Path) -> Side:
    run = open_run(folder)
    info, rows = run.info, [row for row in rows_of(run) if row.outcome.status != NOT_RUN]
    cells: dict[object, Timed] = {}
    for row in rows:
        cell, outcome = row.cell, row.outcome
        cells[cell.problem.identity, cell.method.name, outcome.omega] = Timed(
            cell.table,
            cell.problem,
            cell.method.label,
            outcome.omega,
            result_text(outcome.it, outcome.res) if row.converged else outcome.status,
            {part: row.times(part) for part in PARTS},
            {
                "threads": cell.threads,
                "back end": outcome.backend or "none",
                "tolerance": cell.stopping.tol,
                "numerical code": f"{info.code.digest} {cell.method.digest}".strip(),
            },
        )
    name = info.machine.label or (folder.resolve().name if folder.resolve().name != PAPER else "this run")
    caveats = []
    if noisy := len({row.cell.key for row in rows if row.noisy}):
        caveats.append(f"The samples of {name} spread widely in {count(noisy, 'cell')}.")
    if (load := max((start.load or 0 for start in info.starts), default=0)) > 0.75 * (info.machine.cores or 1):
        caveats.append(f"The machine of {name} was busy at the start, with a load of {load}.")
    return Side(name, machine_facts(info), cells, caveats)


def result_text(it: int | None, res: float | None) -> str:
    return f"IT {it}, RES {res_text(res)}"
