"""The sweep's task: some points of one problem. Methods that try the same point share its factorization."""

from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.linalg import Factorizer
from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.methods.steps import Counts
from gavebench.problems import Gave
from gavebench.store import Cell
from gavebench.store.records import Outcome, Point, Record, over_instances
from gavebench.study.cutting import solve_within
from gavebench.study.screening import screen_points
from gavebench.study.timed_solve import Setting, attempt
from gavebench.workers.execution import Task, built, this_worker


@dataclass(frozen=True, order=True)
class Cost:
    """Over all instances. Both parts only grow, so a solve that has not ended at the best one's cost cannot win."""

    minimized: float
    """The count that the sweep minimises in place of IT, or 0."""
    steps: int

    @classmethod
    def total(cls, outcomes: list[Outcome], cell: Cell) -> "Cost":
        count = sum(outcome.counts.get(cell.minimize, 0) for outcome in outcomes)
        return cls(round(count, 6), sum(int(outcome.it or 0) for outcome in outcomes))

    @classmethod
    def of(cls, point: Outcome, cell: Cell, factor: int = 1) -> "Cost":
        """From the means in a point's record."""
        total = factor * cell.problem.instances
        return cls(round(total * point.counts.get(cell.minimize, 0), 6), round(total * (point.it or 0)))


@dataclass(frozen=True)
class Candidate:
    setting: Setting
    index: int
    budget: Cost | None
    best_so_far: Point | None
    """None if the candidate is not to be screened."""


@dataclass(frozen=True)
class SweepTask(Task):
    candidates: tuple[Candidate, ...]
    attempts: int

    @property
    def cells(self) -> list[Cell]:
        return [candidate.setting.cell for candidate in self.candidates]

    @property
    def name(self) -> str:
        more = f", and {len(self.candidates) - 1} more" if len(self.candidates) > 1 else ""
        return f"Sweeping {self.candidates[0].setting.name}{more}"

    def run(self, problem: Gave) -> list[Record]:
        points, first = self._screen(problem), self.problem.instance(0)
        outcomes: dict[int, list[Outcome]] = {k: [] for k in range(len(self.candidates)) if k not in points}
        for instance in range(self.problem.instances):
            spec = self.problem.instance(instance)
            own = problem if spec.identity == first.identity else built(spec)
            for position, earlier in outcomes.items():
                if not earlier or earlier[-1].status != CUT_SHORT:
                    earlier.append(_solve(own, self.candidates[position], earlier))
        for position, found in outcomes.items():
            points[position] = _point(found, self.candidates[position].setting.cell)
        return [points[position] for position in range(len(self.candidates))]

    def _screen(self, problem: Gave) -> dict[int, Point]:
        """The candidates that are ruled out without factoring, by their positions."""
        found: dict[int, Point] = {}
        for key, best in {each.setting.cell.key: each.best_so_far for each in self.candidates}.items():
            if best is not None:
                settings = {k: each.setting for k, each in enumerate(self.candidates) if each.setting.cell.key == key}
                found |= screen_points(problem, settings, best)
        return found


def _solve(problem: Gave, candidate: Candidate, earlier: list[Outcome]) -> Outcome:
    """The next instance."""
    setting, budget, cell = candidate.setting, candidate.budget, candidate.setting.cell
    this_worker.announce(f"Sweeping {setting.name}")
    factorize = this_worker.factorizers.setdefault(cell.backend, Factorizer(cell.backend, remember=True))
    if budget is None:
        return attempt(problem, setting, len(earlier), factorize)[0]
    spent, last_count = Cost.total(earlier, cell), 0.0

    def is_over_budget(steps: int, counts: Counts) -> bool:
        nonlocal last_count
        if (count := counts.get(cell.minimize, 0)) < last_count and steps:
            raise InputError(f"the sweep cannot minimise {cell.minimize}, since a step gave a negative count")
        last_count = count
        return Cost(round(spent.minimized + count, 6), spent.steps + steps) >= budget

    def solve(most_steps: int | None) -> Outcome:
        return attempt(problem, setting, len(earlier), factorize, most_steps)[0]

    steps_left = max(budget.steps - spent.steps, 0)
    if cell.method.is_whole:
        outcome = solve(None) if budget.minimized else solve_within(solve, cell, steps_left)
    elif budget.minimized:
        outcome, _ = attempt(problem, setting, len(earlier), factorize, None, is_over_budget)
    else:
        outcome = solve(steps_left)
    is_own_limit = outcome.status == Status.STEP_LIMIT and (outcome.it or 0) < cell.stopping.max_iter
    is_cut = (is_own_limit or outcome.status == Status.STOPPED) and Cost.total([*earlier, outcome], cell) >= budget
    return outcome.model_copy(update={"status": CUT_SHORT}) if is_cut else outcome


def _point(outcomes: list[Outcome], cell: Cell) -> Point:
    if outcomes[-1].status != CUT_SHORT:
        return Point(**over_instances(outcomes, cell).shared_fields())
    spent, instances = Cost.total(outcomes, cell), cell.problem.instances
    counts = {cell.minimize: spent.minimized / instances} if spent.minimized else {}
    fields = outcomes[-1].shared_fields() | {"counts": counts}
    if instances > 1:
        fields |= {"it": spent.steps / instances, "res": None, "relative": None}
    return Point.model_validate(fields)
