"""Which row of one run stands against which row of another, and the ratio of their times."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

from gavebench.results import Row, Source
from gavebench.results.estimates import Variance, paired_seconds, variance_of_paired_seconds
from gavebench.results.ratios import Ratio, capped, ratio_of
from gavebench.results.sameness import is_same_result
from gavebench.store import key_of

RELATIVE = "relative"  # in place of a part of the time, such as "factorization": the whole time, in yardsticks


@dataclass(frozen=True)
class Pair:
    """A row of each run, whose problem, method, parameters, start and test have the same names."""

    base: Row
    other: Row

    @cached_property
    def job_differences(self) -> list[str]:
        """What makes their jobs different in spite of those names."""
        ours = self.base.cell
        theirs = self.other.cell
        can_compare_digests = ours.problem.has_old_digest == theirs.problem.has_old_digest
        differs = {
            "tolerance": ours.stopping.tol != theirs.stopping.tol,
            "language": ours.method.language != theirs.method.language,
            "data of the problem": can_compare_digests and ours.problem.digest != theirs.problem.digest,
            "matrix as a parameter": ours.matrix_digests != theirs.matrix_digests,
        }
        if not any(differs.values()):  # where digests cannot tell, the results do
            # A test's digest is that of its whole file, which may hold a method too.
            has_other_first_res = _res_at_the_start(self.base) != _res_at_the_start(self.other)
            differs["stopping test or data"] = ours.test_digest != theirs.test_digest and has_other_first_res
            differs["data or code"] = not can_compare_digests and not self.is_same_result
        return [name for name, is_different in differs.items() if is_different]

    @cached_property
    def is_comparable(self) -> bool:
        """Whether both have valid times for the same job, and solved the same instances of it."""
        for row in (self.base, self.other):
            if not row.repeats or row.advantage or not row.solved:
                return False
        return self.base.solved.keys() == self.other.solved.keys() and not self.job_differences

    @property
    def solves_less(self) -> bool:
        """Whether the other row solves fewer instances of the same job, or has lost one that the base solves."""
        has_all_instances = len(self.other.solutions) == self.other.cell.problem.instances
        lost_instances = self.base.solved.keys() - self.other.solved.keys()
        has_lost_one = has_all_instances and bool(lost_instances)
        solves_fewer = self.other.solved_count < self.base.solved_count
        return (has_lost_one or solves_fewer) and not self.job_differences

    @property
    def has_moved(self) -> bool:
        """Whether the two sweeps found different optima."""
        both_solve = self.base.solved_count > 0 and self.other.solved_count > 0
        return both_solve and self.base.outcome.parameters != self.other.outcome.parameters

    @property
    def is_same_result(self) -> bool:
        return is_same_result(self.other.outcome, self.base.outcome, self.base.cell, self.base.solutions, counts=())

    def ratio(self, part: str = "cpu") -> Ratio | None:
        """Divide the other row's time by the base's, for one part or for `RELATIVE`. None means there is no ratio."""
        if not self.is_comparable:
            return None
        if part == RELATIVE:
            if not self.other.relative_times or not self.base.relative_times:
                return None
            return _paired_ratio(self.other, self.base, lambda row: row.relative_times)

        times = self.other.times(part)
        base_times = self.base.times(part)
        if min(times + base_times) <= 0:
            return None
        if part == "cpu":
            return _paired_ratio(self.other, self.base, Row.times)
        value = compared_seconds(self.other, part) / compared_seconds(self.base, part)
        return Ratio(value, ratio_of(times, base_times).noise)


def _res_at_the_start(row: Row) -> list[list[float]]:
    """List the first entry of each instance's history, where it has one."""
    return [solution.history[:1] for solution in row.solutions]


def compared_seconds(row: Row, part: str = "cpu") -> float:
    """Make the paired estimate from a timed row's capped samples, whatever statistic its own tables show."""
    shares = [seconds / whole for seconds, whole in zip(row.times(part), row.times(), strict=True)]
    times = capped(row.times())
    parts = [share * time for share, time in zip(shares, times, strict=True)]
    all_times = [capped(rival.times()) for rival in row.side_by_side]
    return paired_seconds(times, parts, all_times)


def _paired_ratio(ours: Row, theirs: Row, times_of: Callable[[Row], list[float]]) -> Ratio:
    """Divide the paired estimates of two rows from separate runs. They are independent, so their variances add."""
    our_seconds, our_variance = _paired_estimate(ours, times_of)
    their_seconds, their_variance = _paired_estimate(theirs, times_of)
    value = our_seconds / their_seconds
    if our_variance is None or their_variance is None:
        return Ratio(value, None)
    return Ratio(value, (our_variance, their_variance))


def _paired_estimate(row: Row, times_of: Callable[[Row], list[float]]) -> tuple[float, Variance | None]:
    """Estimate a row's time, and the variance of its logarithm."""
    times = capped(times_of(row))
    all_times = []
    for rival in row.side_by_side:
        rival_times = times_of(rival)
        if len(rival_times) == len(times):  # some of its samples may lack a yardstick
            all_times.append(capped(rival_times))
    seconds = paired_seconds(times, times, all_times)
    if len(times) == 1:  # one sample says nothing about the noise
        return seconds, None
    return seconds, variance_of_paired_seconds(times, all_times)


def pair_up(base_rows: list[Row], other_rows: list[Row]) -> list[Pair]:
    """Pair the rows that have a job in common. No row is used twice, and the pairs are in the base's order."""
    others_by_job: dict[Hashable, list[Row]] = {}
    for row in other_rows:
        for job in _jobs_of(row):
            others_by_job.setdefault(job, []).append(row)

    candidates = []
    for row in base_rows:
        for job in _jobs_of(row):
            candidates += [Pair(row, other) for other in others_by_job.get(job, [])]

    # Where a study has one job in several cells, the most alike pair up first.
    chosen: dict[Row, Pair] = {}
    used_others: set[Row] = set()
    for pair in sorted(candidates, key=_distance):
        if pair.base not in chosen and pair.other not in used_others:
            chosen[pair.base] = pair
            used_others.add(pair.other)
    return [chosen[row] for row in base_rows if row in chosen]


def _jobs_of(row: Row) -> list[Hashable]:
    """List what a row has done: the solve at its parameters and, if it is swept, the sweep."""
    if not row.is_run:
        return []
    cell = row.cell
    # A formula counts by its text, since the last digits of its value depend on the machine.
    formulas = key_of({**cell.formulas})
    task = (cell.problem.description, cell.method.name, formulas, repr(cell.start), cell.stopping.test)
    jobs: list[Hashable] = []
    if row.outcome.parameters is not None:
        jobs.append((task, key_of(row.outcome.parameters)))
    if row.source is Source.SWEEP:
        jobs.append((task, key_of(cell.fixed), frozenset(cell.swept)))
    return jobs


def _distance(pair: Pair) -> tuple[bool, ...]:
    """List the ways in which two rows may be unlike, from the gravest to the slightest."""
    base = pair.base
    other = pair.other
    return (
        bool(pair.job_differences),
        base.label != other.label,
        base.cell.place != other.cell.place,
        base.source is not other.source,
        Source.PUBLISHED in (base.source, other.source),
    )


def standing_for_cells(pairs: list[Pair]) -> list[Pair]:
    """Keep the pair of each cell's own row. Only where that row has no partner, keep those of its published rows."""
    with_own_pair = {pair.base.cell.key for pair in pairs if pair.base.source is not Source.PUBLISHED}
    kept = []
    for pair in pairs:
        if pair.base.source is not Source.PUBLISHED or pair.base.cell.key not in with_own_pair:
            kept.append(pair)
    return kept
