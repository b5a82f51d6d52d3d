"""The sweep's task: some points of one problem. Methods that try the same point share its factorization."""

from dataclasses import dataclass

from gavebench.errors import InputError
from gavebench.grouping import grouped
from gavebench.linalg import Factorizer
from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.methods.steps import Counts
from gavebench.problems import Gave
from gavebench.store import Cell
from gavebench.store.records import Outcome, Point, Record, over_instances
from gavebench.study.cutting import solve_within
from gavebench.study.screening import screen_points
from gavebench.study.setting import Setting
from gavebench.study.timed_solve import attempt
from gavebench.workers.execution import Task, built, this_worker

_COUNT_DIGITS = 6  # counts may be fractions, and equal sums must compare as equal


@dataclass(frozen=True, order=True)
class Cost:
    """The work of a point, summed over its instances.

    Both parts only grow while it is solved. So a solve that has not ended at the best point's cost cannot win.
    """

    minimized: float
    """The count that the sweep minimises in place of IT, or 0."""
    steps: int

    @classmethod
    def total(cls, outcomes: list[Outcome], cell: Cell) -> "Cost":
        """Add up the outcomes of single instances."""
        minimized = sum(outcome.counts.get(cell.minimize, 0) for outcome in outcomes)
        steps = sum(int(outcome.it or 0) for outcome in outcomes)
        return cls(round(minimized, _COUNT_DIGITS), steps)

    @classmethod
    def of(cls, point: Outcome, cell: Cell, factor: int = 1) -> "Cost":
        """Take `factor` times the cost of a point, whose record holds means over the instances."""
        multiple = factor * cell.problem.instances
        minimized = multiple * point.counts.get(cell.minimize, 0)
        steps = multiple * (point.it or 0)
        return cls(round(minimized, _COUNT_DIGITS), round(steps))


@dataclass(frozen=True)
class Candidate:
    """One point of one cell's sweep."""

    setting: Setting
    index: int
    budget: Cost | None
    """The cost at which it is cut short. None lets it run to its end."""
    best_so_far: Point | None
    """None if the candidate is not to be screened."""


@dataclass(frozen=True)
class SweepTask(Task):
    """Try some candidates. It returns a point for each of them, in their order."""

    candidates: tuple[Candidate, ...]
    attempts: int

    @property
    def cells(self) -> list[Cell]:
        return [candidate.setting.cell for candidate in self.candidates]

    @property
    def name(self) -> str:
        first, *others = self.candidates
        if others:
            return f"Sweeping {first.setting.name}, and {len(others)} more"
        return f"Sweeping {first.setting.name}"

    def run(self, problem: Gave) -> list[Record]:
        positions = range(len(self.candidates))
        points = self._screen(problem)
        outcomes_by_position: dict[int, list[Outcome]] = {k: [] for k in positions if k not in points}

        # All candidates take one instance before the next is built.
        for instance in range(self.problem.instances):
            instance_problem = self._built_instance(instance, problem)
            for position, outcomes in outcomes_by_position.items():
                was_cut_short = bool(outcomes) and outcomes[-1].status == CUT_SHORT
                if not was_cut_short:
                    outcomes.append(_solve_next_instance(instance_problem, self.candidates[position], outcomes))

        for position, outcomes in outcomes_by_position.items():
            points[position] = _point_of(outcomes, self.candidates[position].setting.cell)
        return [points[position] for position in positions]

    def _built_instance(self, instance: int, first_problem: Gave) -> Gave:
        """Instances that differ only in their start share the first one's problem."""
        spec = self.problem.instance(instance)
        if spec.identity == self.problem.instance(0).identity:
            return first_problem
        return built(spec)

    def _screen(self, problem: Gave) -> dict[int, Point]:
        """Find the candidates that are ruled out without factoring, by their positions."""
        all_positions = range(len(self.candidates))
        positions_by_cell = grouped(all_positions, lambda position: self.candidates[position].setting.cell.key)
        ruled_out: dict[int, Point] = {}
        for positions in positions_by_cell.values():
            best = self.candidates[positions[-1]].best_so_far
            if best is not None:
                settings = {position: self.candidates[position].setting for position in positions}
                ruled_out |= screen_points(problem, settings, best)
        return ruled_out


def _solve_next_instance(problem: Gave, candidate: Candidate, earlier: list[Outcome]) -> Outcome:
    """Solve within the budget that the `earlier` instances have left."""
    setting = candidate.setting
    budget = candidate.budget
    cell = setting.cell
    instance = len(earlier)
    this_worker.announce(f"Sweeping {setting.name}")
    factorize = this_worker.factorizers.setdefault(cell.backend, Factorizer(cell.backend, remember=True))

    def solve(most_steps: int | None = None) -> Outcome:
        return attempt(problem, setting, instance, factorize, most_steps).outcome

    if budget is None:
        return solve()
    spent = Cost.total(earlier, cell)
    steps_left = max(budget.steps - spent.steps, 0)
    if cell.method.is_whole and budget.minimized:  # a whole solver gives its counts only at its end
        outcome = solve()
    elif cell.method.is_whole:
        outcome = solve_within(solve, cell, steps_left)
    elif budget.minimized:
        watch = _CountWatch(cell.minimize, spent, budget)
        outcome = attempt(problem, setting, instance, factorize, is_over_budget=watch.is_over_budget).outcome
    else:
        outcome = solve(steps_left)

    met_our_step_limit = outcome.status == Status.STEP_LIMIT and (outcome.it or 0) < cell.stopping.max_iter
    was_stopped_by_us = met_our_step_limit or outcome.status == Status.STOPPED
    if was_stopped_by_us and Cost.total([*earlier, outcome], cell) >= budget:
        return outcome.model_copy(update={"status": CUT_SHORT})
    return outcome


@dataclass
class _CountWatch:
    """Follows the count that a sweep minimises, step by step."""

    name: str
    spent: Cost
    budget: Cost
    last_count: float = 0.0

    def is_over_budget(self, steps: int, counts: Counts) -> bool:
        count = counts.get(self.name, 0)
        if steps and count < self.last_count:
            raise InputError(f"the sweep cannot minimise {self.name}, since a step gave a negative count")
        self.last_count = count
        minimized = round(self.spent.minimized + count, _COUNT_DIGITS)
        return Cost(minimized, self.spent.steps + steps) >= self.budget


def _point_of(outcomes: list[Outcome], cell: Cell) -> Point:
    """Make one record of all instances. One that was cut short keeps its cost so far, as a mean over all of them."""
    last = outcomes[-1]
    if last.status != CUT_SHORT:
        return Point(**over_instances(outcomes, cell).shared_fields())
    spent = Cost.total(outcomes, cell)
    instances = cell.problem.instances
    fields = last.shared_fields()
    fields["counts"] = {cell.minimize: spent.minimized / instances} if spent.minimized else {}
    if instances > 1:
        fields.update(it=spent.steps / instances, res=None, relative=None)
    return Point.model_validate(fields)
