"""The sweep's task: some points of one problem. Methods that try the same point share its factorization."""

from dataclasses import dataclass
from typing import Any

from gavebench.linalg import Factorizer
from gavebench.methods.statuses import CUT_SHORT, Status
from gavebench.problems import Gave
from gavebench.store.cells import ProblemSpec
from gavebench.store.records import Outcome, Point, Record
from gavebench.store.rows import over_instances
from gavebench.study.attempt import Setting, attempt
from gavebench.study.screening import Rival, ruled_out, watch_for_growth
from gavebench.workers.execution import built, kept


@dataclass(frozen=True)
class Candidate:
    setting: Setting
    index: int
    most_steps: int | None
    """Over all instances. With more it cannot win."""
    rival: Rival | None
    """The best point so far. None if the candidate is not to be screened."""


@dataclass(frozen=True)
class Trial:
    problem: ProblemSpec
    candidates: tuple[Candidate, ...]
    attempts: int

    def run(self, problem: Gave) -> list[Record]:
        found, first = self._screen(problem), self.problem.instance(0)
        outcomes: dict[int, list[Outcome]] = {k: [] for k in range(len(self.candidates)) if k not in found}
        for instance in range(self.problem.instances):
            spec = self.problem.instance(instance)
            own = problem if spec.identity == first.identity else built(spec)
            for position, earlier in outcomes.items():
                candidate = self.candidates[position]
                if position not in found:
                    earlier.append(_solve(own, candidate, instance, earlier))
                    if earlier[-1].status == CUT_SHORT and self.problem.instances > 1:
                        steps = (candidate.most_steps or 0) / self.problem.instances
                        found[position] = {"status": CUT_SHORT, "it": steps}
        points: list[Record] = []
        for position, candidate in enumerate(self.candidates):
            cell = candidate.setting.cell
            fields = found.get(position) or over_instances(outcomes[position], cell.stopping.tol)
            points.append(Point.model_validate(fields | {"cell": cell.key, "parameters": candidate.setting.parameters}))
        return points

    def _screen(self, problem: Gave) -> dict[int, dict[str, Any]]:
        """The candidates that are ruled out without factoring, by their positions."""
        found: dict[int, dict[str, Any]] = {}
        rivals = {each.setting.cell.key: each.rival for each in self.candidates if each.rival is not None}
        for key, rival in rivals.items():
            settings = {k: each.setting for k, each in enumerate(self.candidates) if each.setting.cell.key == key}
            found |= ruled_out(problem, settings, rival)
        return found


def _solve(problem: Gave, candidate: Candidate, instance: int, earlier: list[Outcome]) -> Outcome:
    cell = candidate.setting.cell
    most_steps = cell.stopping.max_iter
    if candidate.most_steps is not None:
        most_steps = min(most_steps, max(candidate.most_steps - sum(int(each.it or 0) for each in earlier), 0))
    if cell.backend not in kept.factorizers:
        kept.factorizers[cell.backend] = Factorizer(cell.backend, remember=True)
    watch = None if candidate.rival is None else watch_for_growth()
    outcome = attempt(problem, candidate.setting, instance, most_steps, kept.factorizers[cell.backend], watch).outcome
    if outcome.status == Status.STOPPED:
        return outcome.model_copy(update={"status": CUT_SHORT, "it": most_steps, "counts": {}})
    if outcome.status == Status.STEP_LIMIT and most_steps < cell.stopping.max_iter:
        return outcome.model_copy(update={"status": CUT_SHORT, "counts": {}})
    return outcome
