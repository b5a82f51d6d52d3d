"""Which solve is timed when. `timing_task.py` times one solve, and docs/timing.md has the rules for users.

A *solve* is a cell at the parameters that a table shows: its optimum, or a published value. A *round* times each solve
of one problem once, one straight after the other, so that all of them meet the machine at about the same speed. A
round is *whole* if none is missing from it. Only whole rounds count.

A *pass* gives each problem one round. So the rounds of a problem lie far apart in time, and their spread shows how much
the machine's speed changes.
"""

import math
import random
from collections.abc import Collection, Iterator
from time import monotonic

from gavebench.grouping import grouped
from gavebench.methods.statuses import ERROR
from gavebench.results import Results
from gavebench.results.rounds import Solve, Solves, solves_of, whole_rounds
from gavebench.store import Cell, Journal, Run
from gavebench.store.cells import Place
from gavebench.store.records import Record, Retime, Solution, key_of
from gavebench.study.progress import Progress
from gavebench.study.setting import Setting
from gavebench.study.timing_task import TimedSolve
from gavebench.workers.feeding import Stage

_FURTHER_SHARE = 0.9  # the budget for further rounds, as a share of the time that the first rounds took
_LEAST_BUDGET = 10.0  # seconds
_FURTHER_PASSES = 12
_GOOD_ENOUGH = 0.025  # if a second run would move a ratio by less than 2.5%, further rounds cannot gain much
_LEAST_ROUNDS_TO_TRUST = 20  # in the whole run. Fewer may agree by chance, and so understate the error
_SHORTEST_ROUND = 1e-3  # seconds. A coarse clock may give 0
_RIVALS_TOO = "The methods of one problem are always timed together, so some that were not asked for are timed again."


class TimingStage(Stage):
    """The timing of the cells that were `asked` for. The cells whose keys are in `retimed` lose their stored times.

    There is one worker. It takes a task from `_schedule`, and `finish` stores the task's records before `_schedule`
    goes on. So the schedule always sees every earlier result.
    """

    def __init__(
        self, run: Run, asked: list[Cell], journal: Journal, progress: Progress, retimed: Collection[str] = ()
    ) -> None:
        super().__init__(self._schedule(), journal.add)
        self.run = run
        self.journal = journal
        self._records = run.records
        self._progress = progress
        self._asked_keys = {cell.key for cell in asked}
        self._keys_to_retime = {key for key in retimed if run.records.solutions[key]}
        self._sizes = frozenset(cell.problem.n for cell in run.info.cells)

        # A problem is known by its `place`: its table, case and size. Its cells are one another's rivals.
        cells_by_place = grouped(run.info.cells, lambda cell: cell.place)
        smallest_first = sorted(asked, key=lambda cell: cell.problem.n)
        self._rivals = {cell.place: cells_by_place[cell.place] for cell in smallest_first}
        self._round_seconds: dict[Place, float] = {}
        """How long the latest round took, for each problem that this stage has timed."""

        for cell in asked:
            self._expect_work(cell, is_retimed=cell.key in retimed)

    @property
    def problems(self) -> Collection[Place]:
        """The places of the problems that are timed."""
        return self._rivals.keys()

    def finish(self, task: TimedSolve, records: list[Record]) -> None:
        """Store the task's times. Every round finds the solution again, so that is stored only if its status is new."""
        cell = task.setting.cell
        stored = self._stored_solution(Solve(cell, task.setting.parameters), task.instance)
        for record in records:
            is_known = isinstance(record, Solution) and stored is not None and record.status == stored.status
            if not is_known:
                self._add(record)
        self._progress.advance(("timing", cell.key), task.problem.n)

    def _schedule(self) -> Iterator[TimedSolve]:
        started = monotonic()
        yield from self._errors_again()
        yield from self._first_rounds()

        has_fixed_repeats = self.run.info.config.timing.repeats is not None
        if not has_fixed_repeats:
            seconds_so_far = monotonic() - started
            budget = max(_FURTHER_SHARE * seconds_so_far, _LEAST_BUDGET)
            yield from self._further_rounds(budget)

    def _errors_again(self) -> Iterator[TimedSolve]:
        """Try once more each solve that ended with an error in an earlier run. The machine may have been at fault."""
        keys = self._asked_keys - self._keys_to_retime
        cells = [cell for cell in self.run.info.cells if cell.key in keys]
        for solve in solves_of(cells, self._records):
            for solution in self._records.solutions_at(solve.cell, solve.parameters):
                if solution.status == ERROR:
                    yield self._task(solve, solution.instance, self._records.next_round, is_last=True)

    def _first_rounds(self) -> Iterator[TimedSolve]:
        """Make passes until each problem has `repeats` whole rounds. Those of an earlier run count.

        A cell's `repeats` is the config's number, or a small default if the config gives none.
        """
        repeats = {place: rivals[0].repeats for place, rivals in self._rivals.items()}
        for pass_number in range(1, max(repeats.values()) + 1):
            for place in self._rivals:
                yield from self._round(place, enough=min(pass_number, repeats[place]))

    def _further_rounds(self, budget: float) -> Iterator[TimedSolve]:
        """Spend up to `budget` seconds on the problems whose ratios of times are still unsure.

        The budget is released in equal parts, one for each pass. A pass begins with the problems where one more round
        lowers the error most for its cost.
        """
        started = monotonic()
        for pass_number in range(1, _FURTHER_PASSES + 1):
            if monotonic() - started >= budget:
                return
            gains = self._gains_per_second()
            if not gains:
                return
            released = budget * pass_number / _FURTHER_PASSES
            greatest_gain_first = sorted(gains, key=lambda place: -gains[place])
            for place in greatest_gain_first:
                spent = monotonic() - started
                ends_within_budget = spent + self._round_seconds[place] <= budget
                if spent < released and ends_within_budget:
                    yield from self._round(place)

    def _gains_per_second(self) -> dict[Place, float]:
        """For each problem that is worth one more round: how much that lowers the variance of its least sure ratio."""
        # A row is a solve with its times. Its error is how far a second run would move its ratio to a rival's time.
        error_by_row = Results(self.run).accuracy.moves
        round_counts = {row.cell.place: len(row.repeats) for row in error_by_row}
        can_trust_errors = sum(round_counts.values()) >= _LEAST_ROUNDS_TO_TRUST

        gains: dict[Place, float] = {}
        for row, error in error_by_row.items():
            place = row.cell.place
            was_timed_now = place in self._round_seconds
            is_good_enough = can_trust_errors and error <= _GOOD_ENOUGH
            if not was_timed_now or is_good_enough:
                continue
            # The variance of a mean falls by the share 1 / (k + 1) when k rounds become k + 1.
            fall_in_variance = error**2 / (round_counts[place] + 1)
            gain = fall_in_variance / self._round_seconds[place]
            gains[place] = max(gains.get(place, 0), gain)
        return gains

    def _round(self, place: Place, enough: float = math.inf) -> Iterator[TimedSolve]:
        """Give one problem a round on each of its instances. Skip an instance that has `enough` whole rounds."""
        started = monotonic()
        next_round_at_start = self._records.next_round
        rivals = self._rivals[place]
        self._forget_times_to_redo(rivals)
        solves = solves_of(rivals, self._records)
        whole_by_instance = whole_rounds(solves, self._records)

        for instance in range(rivals[0].problem.instances):
            rounds_done = len(whole_by_instance.get(instance, ()))
            due = [solve for solve in solves if self._is_due(solve, instance)]
            has_new_solve = any(self._stored_solution(solve, instance) is None for solve in due)
            if rounds_done >= enough and not has_new_solve:
                continue
            round_number = self._records.next_round
            for solve in self._in_order(due, turn=rounds_done + instance):
                if solve.cell.key not in self._asked_keys:
                    self._progress.say_once(_RIVALS_TOO)
                is_last = rounds_done + 1 >= solve.cell.repeats
                yield self._task(solve, instance, round_number, is_last)

        has_new_times = self._records.next_round > next_round_at_start
        if has_new_times:
            self._round_seconds[place] = max(monotonic() - started, _SHORTEST_ROUND)

    def _forget_times_to_redo(self, rivals: list[Cell]) -> None:
        """Drop a problem's old times only when its turn comes, so that an interruption spares the other problems."""
        for cell in rivals:
            if cell.key in self._keys_to_retime:
                self._add(Retime(cell=cell.key))
                self._keys_to_retime.remove(cell.key)

    def _is_due(self, solve: Solve, instance: int) -> bool:
        """Whether a solve takes part in a round. A new one does if it was asked for. One that has failed does not."""
        solution = self._stored_solution(solve, instance)
        if solution is None:
            return solve.cell.key in self._asked_keys
        return solution.met_test

    def _in_order(self, solves: Solves, turn: int) -> Solves:
        """Order a round. The methods take turns to go first, as in ABC, BCA, CAB, and chance picks the first turn.

        The solves at published parameters come together at the end, since they are compared with one another.
        """
        if not solves:
            return []
        keys = list(dict.fromkeys(solve.cell.key for solve in solves))
        # The seed is the same when a stopped run goes on, so the turns go on too.
        seed = f"{self.run.info.starts[0].time} {solves[0].cell.place}"
        first_turn = random.Random(seed).randrange(len(keys))
        leader = (first_turn + turn) % len(keys)
        keys_in_turn = keys[leader:] + keys[:leader]

        at_own_parameters = []
        at_published_parameters = []
        for solve in sorted(solves, key=lambda solve: keys_in_turn.index(solve.cell.key)):
            if solve.parameters == self._records.own_parameters(solve.cell):
                at_own_parameters.append(solve)
            else:
                at_published_parameters.append(solve)
        return at_own_parameters + at_published_parameters

    def _task(self, solve: Solve, instance: int, round_number: int, is_last: bool) -> TimedSolve:
        """Checking a user's counts takes two solves. `is_last` says that no later round may bring the second."""
        setting = Setting.of(solve.cell, solve.parameters, self._records)
        return TimedSolve(setting, instance, round=round_number, sizes=self._sizes, is_last=is_last)

    def _stored_solution(self, solve: Solve, instance: int) -> Solution | None:
        solutions = self._records.solutions[solve.cell.key]
        return solutions.get((key_of(solve.parameters), instance))

    def _expect_work(self, cell: Cell, is_retimed: bool) -> None:
        """Tell the progress bar about how much timing this cell needs."""
        solves_in_a_round = (1 + len(cell.published)) * cell.problem.instances
        solves_to_come = cell.repeats * solves_in_a_round
        if not is_retimed:
            solves_done = len(self._records.samples[cell.key])
            solves_to_come = max(solves_to_come - solves_done, 0)
        self._progress.expect(("timing", cell.key), (1 + _FURTHER_SHARE) * solves_to_come * cell.problem.n)
