"""The two kinds of side, a run and a paper, in one shape."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from gavebench.report.machines import machine_facts
from gavebench.report.speed import Speed
from gavebench.store.cells import Cell, Parameters
from gavebench.store.folder import Run
from gavebench.store.notation import count, it_text, res_text
from gavebench.store.records import Machine, key_of
from gavebench.store.rows import Row, rows_of

PAPER = "paper"
PARTS = ("cpu", "factorization", "iteration")
RELATIVE = "relative"
_BUSY = 0.75  # load for each core. Above it a timed solve may have had to share its core
NAME = "<side>"  # in a caveat, since a name is settled only once all sides are known


@dataclass(frozen=True)
class Timed:
    cell: Cell
    parameters: Parameters
    result: str
    """IT and RES as printed, or why there are none."""
    times: dict[str, list[float]]
    """Seconds for each of PARTS, and yardsticks for RELATIVE."""
    settings: dict[str, object]
    """What must agree for a fair comparison, as far as it is known."""
    solved: int = 1

    @property
    def point(self) -> Parameters:
        """A formula counts by its text, since the last digits of its value depend on the machine."""
        return self.parameters | self.cell.formulas

    @property
    def key(self) -> object:
        cell = self.cell
        return cell.problem.description, cell.method.name, key_of(self.point), str(cell.start), cell.stopping.test


@dataclass(frozen=True)
class Side:
    name: str
    facts: dict[str, str]
    cells: dict[object, Timed]
    caveats: list[str]
    machine: Machine | None = None
    speed: Speed | None = None


def with_distinct_names(sides: list[Side]) -> list[Side]:
    uses = Counter(side.name for side in sides)
    return [
        side if uses[side.name] == 1 else replace(side, name=f"{side.name} ({i})") for i, side in enumerate(sides, 1)
    ]


def side_of_run(run: Run, name: str) -> Side:
    info, rows = run.info, [row for row in rows_of(run) if row.is_finished]
    timed = (_timed(row, info.code.digest) for row in rows)
    name = info.machine.label or ("this run" if name == PAPER else name)
    caveats = []
    if noisy := len({row.cell.key for row in rows if row.noisy}):
        caveats.append(f"The samples of {NAME} spread widely in {count(noisy, 'cell')}.")
    load = max((start.load or 0 for start in info.starts), default=0)
    if load > _BUSY * (info.machine.cores or 1):
        caveats.append(f"The machine of {NAME} was busy at the start, with a load of {load}.")
    speed = Speed.of(rows)
    facts = machine_facts(info) | {"Yardstick": str(speed or "")}
    return Side(name, facts, _by_key(timed), caveats, info.machine, speed)


def _timed(row: Row, code: str) -> Timed:
    cell, outcome = row.cell, row.outcome
    times = {part: row.times(part) for part in PARTS} | {RELATIVE: row.times(relative=True)}
    settings = {
        "threads": cell.threads,
        "back end": outcome.backend or "none",
        "tolerance": cell.stopping.tol,
        "numerical code": f"{code} {cell.method.digest}".strip(),
        "code of the problem": cell.problem.digest,
    }
    result = f"IT {it_text(outcome.it)}, RES {res_text(outcome.res)}" if outcome.met_test else outcome.status
    if outcome.met_test and not row.is_solved:
        result += f", {row.solved_count} of {cell.problem.instances} solved"
    return Timed(cell, row.parameters, result, times, settings, row.solved_count)


def side_of_paper(printed: list[tuple[Cell, Parameters, str, float]], machine: str) -> Side:
    """From each cell with its printed parameters, result and seconds."""
    timed = (Timed(cell, at, text, {"cpu": [cpu]}, {"tolerance": cell.stopping.tol}) for cell, at, text, cpu in printed)
    caveat = (
        "The paper has one sample a cell and no split into factorization and iteration. "
        "A ratio to it compares the software as well as the machine."
    )
    return Side(PAPER, {"CPU": machine}, _by_key(timed), [caveat])


def _by_key(timed: Iterable[Timed]) -> dict[object, Timed]:
    """Where a study has the same solve in several cells, they pair up in order."""
    same: dict[object, dict[str, Timed]] = defaultdict(dict)
    for each in timed:
        same[each.key][each.cell.key] = each
    return {(key, place): each for key, cells in same.items() for place, each in enumerate(cells.values())}
