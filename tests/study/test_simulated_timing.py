"""Made-up times with a known truth go through the real schedule, estimate and verdict. Is the stated error true?"""

import math
import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from gavebench.results.accuracy import Accuracy
from gavebench.results.matchups import Matchup, Winner
from gavebench.store.cells import MethodSpec
from gavebench.study import timing

HOSTS = ["gaussian", "bursts", "spikes", "drift", "switches"]
SIZES = (1, 4, 9, 16)


class Host:
    """A machine with 3% of noise and one kind of trouble. Its clock is the sum of its solves."""

    def __init__(self, kind, seed):
        self.kind = kind
        self.random = random.Random(f"{kind} {seed}")
        self.now = 0.0
        self.pace = 1.0

    def solve(self, cost):
        chance = self.random.random()
        factor = math.exp(self.random.gauss(0, 0.1 if self.kind == "gaussian" else 0.03))
        if self.kind == "bursts" and chance < 0.1:
            factor *= 0.7
        if self.kind == "spikes" and chance < 0.05:
            factor *= 4
        if self.kind == "drift":
            self.pace *= 1.01
        if self.kind == "switches" and chance < 0.1:
            self.pace = 1.5 / self.pace
        seconds = cost * self.pace * factor
        self.now += seconds
        return seconds


class LightRow:
    """What `Accuracy` and `Matchup` ask of a row. With real rows the simulation would take minutes."""

    solved_count = 1
    is_run = has_valid_time = True
    has_error = False
    unjudged_points = ()

    def __init__(self, size, cost):
        self.contest = size
        self.cost = cost
        self.cell = SimpleNamespace(place=size, method=MethodSpec(name="made-up", label="Made up"))
        self.solutions = []
        self.samples = []
        self.repeats = []

    def times(self):
        return self.samples


class SimulatedStage(timing.TimingStage):
    """The real rule for which problem gets a round. Only the solves are made up."""

    def __init__(self, host, sizes, costs, repeats):
        self.host = host
        self.rows = {size: [LightRow(size, size * cost) for cost in costs] for size in sizes}
        for rivals in self.rows.values():
            host.random.shuffle(order := list(rivals))
            for row in rivals:
                row.side_by_side = order
        config = SimpleNamespace(timing=SimpleNamespace(repeats=repeats))
        self.run = SimpleNamespace(info=SimpleNamespace(config=config), stage=self)
        self._rivals = {size: [SimpleNamespace(repeats=repeats or 3)] for size in sizes}
        self._round_seconds = {}

    @property
    def accuracy(self):
        return Accuracy([row for rivals in self.rows.values() for row in rivals])

    def _errors_again(self):
        return []

    def _round(self, place, enough=math.inf):
        started = self.host.now
        order = self.rows[place][0].side_by_side
        order.append(order.pop(0))
        for row in order:
            row.samples.append(self.host.solve(row.cost))
            row.repeats.append(())
        self._round_seconds[place] = self.host.now - started
        return []


@dataclass
class Rates:
    wins: float
    """Of the claim over all sizes, by either of the first two methods."""
    coverage: float
    """Of the true ratio, by the interval of one problem."""
    deviation: float
    """Of the logarithm of one problem's ratio from the truth."""
    rounds: set


def simulate(kind, repeats, runs, sizes=SIZES, costs=(1, 1), first_seed=0):
    truth = costs[0] / costs[1]
    wins = []
    ratios = []
    rounds = set()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(timing, "Results", lambda run: run.stage)
        patch.setattr(timing, "monotonic", lambda: stage.host.now)
        for seed in range(first_seed, first_seed + runs):
            stage = SimulatedStage(Host(kind, seed), sizes, costs, repeats)
            list(stage._schedule())
            accuracy = stage.accuracy
            pairs = [tuple(rivals[:2]) for rivals in stage.rows.values()]
            matchup = Matchup(pairs, accuracy, is_published=False, decides=True)
            wins.append(matchup.winner_in_time in (Winner.METHOD, Winner.RIVAL))
            ratios += [accuracy.ratio(*pair) for pair in pairs]
            rounds |= {len(ours.repeats) for ours, _ in pairs}
    covered = [low <= truth <= high for low, high in (ratio.interval for ratio in ratios)]
    errors = np.log([ratio.value / truth for ratio in ratios])
    return Rates(np.mean(wins), np.mean(covered), math.sqrt(np.mean(errors**2)), rounds)


@pytest.mark.parametrize("repeats", [3, 8, 15, None])
@pytest.mark.parametrize("kind", HOSTS)
def test_equal_methods_seldom_win_and_the_interval_holds_the_truth(kind, repeats):
    rates = simulate(kind, repeats, runs=100)
    assert rates.wins <= 0.06
    assert rates.coverage >= 0.92
    assert rates.rounds == {repeats} if repeats else len(rates.rounds) > 5


def test_one_problem_is_not_stopped_by_rounds_that_agree_by_chance():
    assert simulate("steady", None, runs=100, sizes=[0.1]).rounds == {15}


def test_so_it_is_among_ten_methods():
    assert simulate("bursts", 8, runs=60, costs=range(1, 11)).coverage >= 0.92


def test_a_lead_of_a_tenth_is_found():
    assert simulate("steady", 8, runs=150, costs=(1, 1.1)).wins >= 0.9


@pytest.mark.parametrize("kind", ["bursts", "spikes"])
def test_a_few_odd_samples_hardly_move_a_ratio(kind):
    assert simulate(kind, 8, runs=300, costs=(1, 2)).deviation <= 0.06
