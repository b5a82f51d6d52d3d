"""The timed solves, one at a time. Each repeat is a pass over all problems, with a problem's methods side by side.

So a cell's samples lie far apart in time, and see the machine change its speed.
"""

from collections.abc import Iterator
from time import monotonic
from typing import TypeAlias

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.methods.statuses import ERROR
from gavebench.results import Results, Row
from gavebench.results.claims import undecided_rows
from gavebench.store import Cell, Journal, Run
from gavebench.store.records import Record, Retime, Sample, Solution, key_of
from gavebench.study.attempt import Setting
from gavebench.study.progress import Progress
from gavebench.study.timed_solve import TimedSolve
from gavebench.workers.feeding import Stage

Solves: TypeAlias = list[tuple[Cell, Parameters]]
_CLAIM_BATCHES = (3, 6)  # further passes for an undecided claim. Judging after each would find verdicts by chance
_CLAIM_SHARE, _FURTHER_SHARE, _LEAST_SECONDS = 0.15, 1.0, 10.0  # budgets, as shares of the time of the first passes
_MOST_SAMPLES, _SHORT_SAMPLES, _SHORT_TOTAL = 15, 10, 1.0  # a short solve gets so many samples, or seconds of them


class TimingStage(Stage):
    def __init__(self, run: Run, cells: list[Cell], journal: Journal, progress: Progress) -> None:
        super().__init__(self._schedule(), journal.add)
        self._run, self._records, self._cells, self._progress = run, run.records, cells, progress
        for cell in cells:
            solves = cell.repeats * (1 + len(cell.published)) * cell.problem.instances
            progress.expect(
                ("timing", cell.key), 2 * max(solves - len(run.records.samples[cell.key]), 0) * cell.problem.n
            )

    def finish(self, task: TimedSolve, records: list[Record]) -> None:
        cell = task.setting.cell
        stored = self._solution(cell, task.setting.parameters, task.instance)
        for record in records:
            if not (isinstance(record, Solution) and stored and stored.status == record.status):
                self._add(record)
        self._progress.advance(("timing", cell.key), task.problem.n)

    def _schedule(self) -> Iterator[TimedSolve]:
        started, first_round = monotonic(), self._records.next_round
        solves = [(cell, each) for cell in self._cells for each in self._records.shown_parameters(cell)]
        self._retime_rivals(solves)
        for repeat in range(self._run.info.config.timing.least_repeats):
            yield from self._pass(solves, repeat)
        seconds = monotonic() - started
        if self._run.info.config.timing.repeats is None and self._records.next_round > first_round:
            yield from self._further_passes(first_round, monotonic() + max(_FURTHER_SHARE * seconds, _LEAST_SECONDS))
        yield from self._passes_for_claims(monotonic() + max(_CLAIM_SHARE * seconds, _LEAST_SECONDS))

    def _retime_rivals(self, solves: Solves) -> None:
        """A verdict on time rests on samples taken side by side. So whatever is new has its rivals timed again."""
        renewed = {cell.place for cell, parameters in solves if self._solution(cell, parameters, 0) is None}
        for cell in self._cells:
            if cell.place in renewed and self._records.samples[cell.key]:
                self._add(Retime(cell=cell.key))

    def _further_passes(self, first_round: int, deadline: float) -> Iterator[TimedSolve]:
        """For the short solves, and for those whose time is still unsure."""
        planned = {cell.key for cell in self._cells}

        def needs_more(row: Row) -> bool:
            times, is_new = row.times(), any((sample.round or 0) >= first_round for sample in row.samples)
            is_short = len(times) < _SHORT_SAMPLES and sum(times) * len(row.shown) < _SHORT_TOTAL
            return is_new and 0 < len(times) < _MOST_SAMPLES and (is_short or row.is_noisy)

        while rows := [row for row in Results(self._run).rows if row.cell.key in planned and needs_more(row)]:
            taken = self._records.next_round
            yield from self._pass(_solves_of(rows), None, deadline)
            if self._records.next_round == taken:
                return

    def _passes_for_claims(self, deadline: float) -> Iterator[TimedSolve]:
        planned, most_rounds = {cell.key for cell in self._cells}, self._run.info.config.timing.least_repeats
        for batch in _CLAIM_BATCHES:
            most_rounds += batch
            pairs = undecided_rows(Results(self._run), most_rounds)
            rows = [row for pair in pairs if {row.cell.key for row in pair} <= planned for row in pair]
            for _ in range(batch):
                if monotonic() < deadline:
                    yield from self._pass(_solves_of(rows), None)

    def _pass(self, solves: Solves, repeat: int | None, deadline: float = float("inf")) -> Iterator[TimedSolve]:
        for group in grouped(sorted(solves, key=self._order), lambda solve: solve[0].place).values():
            if monotonic() > deadline:
                return
            for instance in range(group[0][0].problem.instances):
                side_by_side = self._records.next_round
                for cell, parameters in group:
                    if self._is_due(cell, parameters, instance, repeat):
                        yield TimedSolve(Setting.of(cell, parameters, self._records), instance, side_by_side)

    def _order(self, solve: tuple[Cell, Parameters]) -> tuple[int, bool]:
        """By size. The solves at published parameters come together, since they are compared with one another."""
        return solve[0].problem.n, solve[1] != self._records.own_parameters(solve[0])

    def _solution(self, cell: Cell, parameters: Parameters, instance: int) -> Solution | None:
        return self._records.solutions[cell.key].get((key_of(parameters), instance))

    def _is_due(self, cell: Cell, parameters: Parameters, instance: int, repeat: int | None) -> bool:
        solution = self._solution(cell, parameters, instance)
        if solution is None or solution.status == ERROR:
            return repeat == 0  # an error may have been the machine's fault, so each run tries once more
        taken: list[Sample] = [each for each in self._records.samples_at(cell, parameters) if each.instance == instance]
        return solution.met_test and (repeat is None or len(taken) <= repeat)


def _solves_of(rows: list[Row]) -> Solves:
    solves = {(row.cell.key, key_of(row.outcome.parameters)): (row.cell, row.outcome.parameters or {}) for row in rows}
    return list(solves.values())
