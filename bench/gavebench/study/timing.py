"""Which solve is timed when. The unit is the round: all methods of one problem, side by side.

Each pass over the problems gives each one a round. So a problem's rounds lie far apart in time, and see the machine
change its speed. docs/timing.md has the rules in words.
"""

import random
from collections.abc import Collection, Iterator
from time import monotonic

from gavebench.config.values import Parameters
from gavebench.grouping import grouped
from gavebench.methods.statuses import ERROR
from gavebench.results import Results
from gavebench.results.rounds import Solves, solves_of, whole_rounds
from gavebench.store import Cell, Journal, Run
from gavebench.store.cells import Place
from gavebench.store.records import Record, Retime, Sample, Solution, key_of
from gavebench.study.first_solves import PROCESSES, FirstSolve, rows_to_check
from gavebench.study.progress import Progress
from gavebench.study.timed_solve import Setting
from gavebench.study.timing_task import TimedSolve
from gavebench.workers.feeding import Stage

_FURTHER_SHARE = 0.9  # the budget for further rounds, as a share of the time of the first ones
_LEAST_SECONDS = 10.0
_FURTHER_PASSES = 12
_GOOD_ENOUGH = 0.025  # a second run would move the ratios by less. Further rounds cannot gain much on that
_TELLING_ROUNDS = 20  # in the whole run. Fewer may agree by chance, and to stop on that would understate the error
_RIVALS_TOO = "The methods of one problem are always timed together, so some that were not asked for are timed again."


class TimingStage(Stage):
    def __init__(
        self, run: Run, asked: list[Cell], journal: Journal, progress: Progress, retimed: Collection[str] = ()
    ) -> None:
        super().__init__(self._schedule(), journal.add)
        self._run, self._records, self._progress = run, run.records, progress
        self._asked = {cell.key for cell in asked}
        self._to_retime = {key for key in retimed if run.records.solutions[key]}
        rivals = grouped(run.info.cells, lambda cell: cell.place)
        self._problems = {cell.place: rivals[cell.place] for cell in sorted(asked, key=lambda cell: cell.problem.n)}
        self._seconds: dict[Place, float] = {}
        """Of the last round of each problem that has had one now."""
        self._sizes = frozenset(cell.problem.n for cell in run.info.cells)
        self._signs: list[Sample] = []
        """From the first solves of the method that is being checked."""
        for cell in asked:
            solves = cell.repeats * (1 + len(cell.published)) * cell.problem.instances
            to_come = solves if cell.key in retimed else max(solves - len(run.records.samples[cell.key]), 0)
            progress.expect(("timing", cell.key), (1 + _FURTHER_SHARE) * to_come * cell.problem.n)

    def finish(self, task: TimedSolve, records: list[Record]) -> None:
        if isinstance(task, FirstSolve):
            self._signs += [record for record in records if isinstance(record, Sample)]
            return
        cell = task.setting.cell
        stored = self._solution(cell, task.setting.parameters, task.instance)
        for record in records:
            if not (isinstance(record, Solution) and stored and stored.status == record.status):
                self._add(record)
        self._progress.advance(("timing", cell.key), task.problem.n)

    def _schedule(self) -> Iterator[TimedSolve]:
        started = monotonic()
        yield from self._errors_again()
        for rounds in range(1, max(cells[0].repeats for cells in self._problems.values()) + 1):
            for place, cells in self._problems.items():
                yield from self._round(place, enough=min(rounds, cells[0].repeats))
        if self._run.info.config.timing.repeats is None:
            yield from self._further_rounds(budget=max(_FURTHER_SHARE * (monotonic() - started), _LEAST_SECONDS))
        yield from self._first_solves()

    def _first_solves(self) -> Iterator[TimedSolve]:
        """One slow first solve may be chance. So the sign of kept work is stored only if every process shows it."""
        if not any(cell.method.digest for cells in self._problems.values() for cell in cells):
            return
        for row in rows_to_check([row for row in Results(self._run).rows if row.cell.place in self._problems]):
            setting = Setting.of(row.cell, row.outcome.parameters or {}, self._records)
            self._signs = []
            for tried in range(1, PROCESSES + 1):
                yield FirstSolve(setting, min(row.shown), sizes=self._sizes)
                if len(self._signs) < tried:
                    break
            if len(self._signs) == PROCESSES:
                self._add(self._signs[-1])

    def _errors_again(self) -> Iterator[TimedSolve]:
        """An error may have been the machine's fault, so each run tries once more."""
        keys = self._asked - self._to_retime
        asked = [cell for cell in self._run.info.cells if cell.key in keys]
        for cell, parameters in solves_of(asked, self._records):
            for solution in self._records.solutions_at(cell, parameters):
                if solution.status == ERROR:
                    yield self._task(cell, parameters, solution.instance, self._records.next_round, is_last=True)

    def _further_rounds(self, budget: float) -> Iterator[TimedSolve]:
        """Each pass has a part of the budget. It begins where one more round lowers the error most for its cost."""
        started = monotonic()
        for number in range(1, _FURTHER_PASSES + 1):
            if monotonic() - started >= budget or not (gains := self._gains()):
                return
            for place in sorted(gains, key=lambda place: -gains[place]):
                spent = monotonic() - started
                if spent < budget * number / _FURTHER_PASSES and spent + self._seconds[place] <= budget:
                    yield from self._round(place)

    def _gains(self) -> dict[Place, float]:
        """By how much a further round would lower the variance of a problem's ratios, for each second of it."""
        moves = Results(self._run).accuracy.moves
        rounds = {row.cell.place: len(row.repeats) for row in moves}
        can_tell = sum(rounds.values()) >= _TELLING_ROUNDS
        gains: dict[Place, float] = {}
        for row, move in moves.items():
            place = row.cell.place
            is_good_enough = can_tell and move <= _GOOD_ENOUGH
            if place in self._seconds and not is_good_enough:
                gain = move**2 / (rounds[place] + 1) / self._seconds[place]
                gains[place] = max(gains.get(place, 0), gain)
        return gains

    def _round(self, place: Place, enough: float = float("inf")) -> Iterator[TimedSolve]:
        """On each instance that lacks a result, or has not yet had `enough` whole rounds."""
        cells, started, first = self._problems[place], monotonic(), self._records.next_round
        for key in [cell.key for cell in cells if cell.key in self._to_retime]:
            self._add(Retime(cell=key))  # only now, so that after an interruption the other problems have their times
            self._to_retime.remove(key)
        solves = solves_of(cells, self._records)
        whole = whole_rounds(solves, self._records)
        for instance in range(cells[0].problem.instances):
            rounds, number = len(whole.get(instance, ())), self._records.next_round
            due = [solve for solve in solves if self._is_timed(*solve, instance)]
            if rounds < enough or any(self._solution(*solve, instance) is None for solve in due):
                for cell, parameters in self._in_turn(due, rounds + instance):
                    if cell.key not in self._asked:
                        self._progress.say_once(_RIVALS_TOO)
                    yield self._task(cell, parameters, instance, number, is_last=rounds + 1 >= cell.repeats)
        if self._records.next_round > first:
            self._seconds[place] = max(monotonic() - started, 1e-3)

    def _is_timed(self, cell: Cell, parameters: Parameters, instance: int) -> bool:
        """A solve that has failed is not repeated."""
        solution = self._solution(cell, parameters, instance)
        return cell.key in self._asked if solution is None else solution.met_test

    def _in_turn(self, solves: Solves, turn: int) -> Solves:
        """The methods take turns to go first, and chance picks the one that begins.

        The solves at published parameters come together, since they are compared with one another.
        """
        if not (cells := list({cell.key: cell for cell, _ in solves}.values())):
            return []
        turn += random.Random(f"{self._run.info.starts[0].time} {cells[0].place}").randrange(len(cells))
        position = {cell.key: (k - turn) % len(cells) for k, cell in enumerate(cells)}
        in_turn = sorted(solves, key=lambda solve: position[solve[0].key])
        return sorted(in_turn, key=lambda solve: solve[1] != self._records.own_parameters(solve[0]))

    def _task(self, cell: Cell, parameters: Parameters, instance: int, number: int, is_last: bool) -> TimedSolve:
        return TimedSolve(Setting.of(cell, parameters, self._records), instance, number, self._sizes, is_last)

    def _solution(self, cell: Cell, parameters: Parameters, instance: int) -> Solution | None:
        return self._records.solutions[cell.key].get((key_of(parameters), instance))
