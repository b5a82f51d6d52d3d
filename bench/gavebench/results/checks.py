"""The verdict on one result that was checked, with its evidence."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

from gavebench.grouping import grouped
from gavebench.methods.statuses import ERROR, Status
from gavebench.results import Row
from gavebench.results.published import Agreement
from gavebench.results.rounding import Sensitivity
from gavebench.results.sameness import Difference, is_same_result
from gavebench.store.records import Outcome, Point, Solution


class Obstacle(Enum):
    """Why something was not checked."""

    NEEDS_CODE = auto()
    CODE_NOT_KEPT = auto()
    FILES_NOT_KEPT = auto()
    FILES_NOT_SHARED = auto()
    COMPUTED_VALUES = auto()
    OUTSIDE = auto()
    NOT_RUN = auto()
    NO_PARAMETERS = auto()
    NOTHING_TO_JUDGE = auto()
    LOW_STEP_LIMIT = auto()
    DEPENDS_ON_TIME = auto()
    ERROR = auto()
    NOT_RUN_AGAIN = auto()
    OTHER_RELEASE = auto()
    EARLIER_MARK = auto()
    PACKAGE_ONLY_THERE = auto()
    PACKAGE_ONLY_HERE = auto()


@dataclass(frozen=True)
class Check:
    """A stored or a published result, set against our new solve."""

    row: Row
    verdict: Agreement
    expected: Outcome | None = None
    """The stored result. It is None for published values, which the row has."""
    found: Outcome | None = None
    """The result of our new solve."""
    obstacle: Obstacle | None = None
    names: tuple[str, ...] = ()
    """What the obstacle is about, such as files, packages or a release."""
    better_point: Point | None = None
    """A stored point that beats the stored optimum."""
    is_off_the_grid: bool = False
    """Whether the stored optimum is no point of its sweep."""
    other_value: Difference | None = None
    """A value other than IT and the last RES that differs."""
    broken_rule: str | None = None
    """How the stored solve contradicts itself."""
    sensitivity: Sensitivity | None = None
    """What solves with perturbed data have shown, if any were made."""

    def blocked_by(self, obstacle: Obstacle, names: Iterable[str] = ()) -> "Check":
        """Change the verdict to "not checked", for this cause."""
        return replace(self, verdict=Agreement.NOT_CHECKED, obstacle=obstacle, names=tuple(names))


def check_result(row: Row, expected: Outcome, found: Outcome, solutions: list[Solution], counts: list[str]) -> Check:
    """Compare IT, RES, the number solved and `counts`. The `solutions` are those of `found`."""
    new_statuses = {outcome.status for outcome in [found, *solutions]}
    if ERROR in new_statuses:
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.ERROR)
    if is_same_result(found, expected, row.cell, solutions, counts):
        return Check(row, Agreement.AGREES, expected, found)
    # An instance that has no answer, and left no message of an error, ran out of time.
    had_instance_out_of_time = bool(expected.unanswered) and not expected.message
    if Status.TIME_LIMIT in new_statuses or expected.status == Status.TIME_LIMIT or had_instance_out_of_time:
        return Check(row, Agreement.NOT_CHECKED, expected, found, Obstacle.DEPENDS_ON_TIME)
    return Check(row, Agreement.DIFFERS, expected, found)


def worst_of_each_cell(checks: Iterable[Check]) -> list[Check]:
    """Keep, for each cell, the first of its checks that has the worst verdict."""
    worst_first = list(Agreement)
    worst = []
    for checks_of_cell in grouped(checks, lambda check: check.row.cell.key).values():
        worst.append(min(checks_of_cell, key=lambda check: worst_first.index(check.verdict)))
    return worst
