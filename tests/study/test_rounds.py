"""The timing: which solve is timed when, and that the entries of one problem always come from the same rounds."""

import math
import platform
import random
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import trim_mean

from gavebench import load_run
from gavebench.results import Results
from gavebench.store import Sample
from gavebench.store.info import Launch
from gavebench.study import timing
from gavebench.study.progress import Progress
from helpers import SLOW_PLUGIN, edit_info, edit_records, records, results
from made_up import cell, results_of, solutions


class Machine:
    """A fake clock. Its speed drifts and jumps, and whoever goes second finds the caches warm."""

    def __init__(self, seed, drift=0.01, jumps=0.1, noise=0.03):
        self.random, self.now, self.speed, self.order = random.Random(seed), 0.0, 1.0, []
        self.drift, self.jumps, self.noise = drift, jumps, noise

    def time(self, run, work, asked=None, stop=math.inf):
        """`work` has the true seconds of each label, for each unknown."""
        quiet = SimpleNamespace(say=lambda _: None)
        asked = [each for each in run.info.cells if each.method.label in (asked or work)]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(timing, "monotonic", lambda: self.now)
            stage = timing.TimingStage(run, asked, run.records, Progress(quiet))
            while (stop := stop - 1) >= 0 and (task := stage.next_task()):
                stage.finish(task, self.solve(task, work))
        return Results(run)

    def solve(self, task, work):
        own = task.setting.cell
        self.speed *= self.random.uniform(0.5, 2) if self.random.random() < self.jumps else math.exp(self.drift)
        is_second = bool(self.order) and self.order[-1][0] == task.round
        cpu = work[own.method.label] * own.problem.n * self.speed * (0.9 if is_second else 1)
        cpu *= 1 + self.noise * self.random.expovariate(1)
        self.now += cpu
        self.order.append((task.round, own.method.label))
        solution, parts = solutions(5, own)[task.instance], dict.fromkeys(("factorization", "iteration", "process"), 0)
        return [
            solution,
            Sample(**solution.shared_fields(), **parts, cpu=cpu, instance=task.instance, round=task.round),
        ]


def untimed(labels="AB", sizes=(1,), repeats=None, instances=1, seed=0, statistic="paired"):
    cells = [cell(label, [None] * instances, n=n, repeats=repeats or 3) for n in sizes for label in labels]
    about = {"timing": {"repeats": repeats, "statistic": statistic}}
    return results_of(*cells, config=about, starts=[Launch(time=str(seed), load=0, workers=1)]).run


def rounds_of(row):
    return [[sample.round for sample in repeat] for repeat in row.repeats]


COMMANDS = st.tuples(st.sampled_from(["A", "B", "BC", "ABC"]), st.sampled_from([1, 2, 5, 8, 19, 40, math.inf]))


@given(
    st.integers(0, 10**6),
    st.lists(COMMANDS, max_size=3),
    st.sampled_from([None, 1, 4]),
    st.sampled_from([1, 2]),
    st.sampled_from(["paired", "least", "median"]),
)
def test_a_tables_ratio_lies_within_those_of_its_own_rounds(seed, commands, repeats, instances, statistic):
    machine, work = Machine(seed), {"A": 0.1, "B": 0.13, "C": 1}
    run = untimed("ABC", (1, 4), repeats, instances, seed, statistic)
    for asked, stop in [*commands, ("ABC", math.inf)]:
        found = machine.time(run, work, asked, stop)
        for n in (1, 4):
            first, *others = [row for row in found.rows if row.cell.problem.n == n and row.is_run] or [None]
            for other in others:
                assert rounds_of(other) == rounds_of(first)
                if ratios := (np.array(other.times()) / first.times()).tolist():
                    assert min(ratios) * (1 - 1e-12) <= other.seconds() / first.seconds() <= max(ratios) * (1 + 1e-12)
    counts = {len(row.repeats) for row in found.rows}
    assert counts == {repeats} if repeats else min(counts) >= 3


@pytest.mark.parametrize("repeats", [1, 3, None])
@pytest.mark.parametrize("clock", [{}, {"jumps": 0}, {"jumps": 0, "drift": -0.02, "noise": 0}])
def test_two_equal_methods_win_equally_often(repeats, clock):
    wins = 0
    for seed in range(100):
        a, b = Machine(seed, **clock).time(untimed(repeats=repeats, seed=seed), {"A": 9, "B": 9}).rows
        wins += 0.5 if math.isclose(a.seconds(), b.seconds()) else a.seconds() < b.seconds()
    assert 37 <= wins <= 63


def test_the_methods_take_turns_to_go_first_after_a_stop_too():
    machine, run = Machine(0), untimed("ABC", repeats=6)
    for stop in (6, math.inf):
        machine.time(run, dict.fromkeys("ABC", 1), stop=stop)
    firsts = "".join(label for _, label in machine.order[::3])
    assert firsts in "ABC" * 3


def test_further_rounds_keep_to_their_budget_and_go_first_to_the_cheap_problems():
    machine = Machine(0, drift=0, jumps=0, noise=0.1)
    found = machine.time(untimed(sizes=(1, 4, 9, 16, 25)), {"A": 1, "B": 1})
    counts = [len(row.repeats) for row in found.rows[::2]]
    assert 10 <= counts[0] <= 15
    assert counts[0] > counts[2] > counts[4] > 3
    first_three = sum(sum(row.times()[:3]) for row in found.rows)
    assert 1.85 < machine.now / first_three < 2.05


def test_a_slow_method_ends_the_rounds_for_all():
    found = Machine(0, drift=0.02, jumps=0).time(untimed(), {"A": 0.001, "B": 20})
    assert [len(row.repeats) for row in found.rows] == [5, 5]


def test_times_that_are_good_enough_get_no_further_round():
    found = Machine(0, drift=0, jumps=0, noise=0).time(untimed("A", range(1, 11)), {"A": 0.001})
    assert {len(row.repeats) for row in found.rows} == {3}


def test_a_finished_run_gets_no_further_round():
    machine, run, work = Machine(0), untimed(sizes=(1, 25)), {"A": 1, "B": 1}
    machine.time(run, work)
    taken = len(machine.order)
    machine.time(run, work)
    assert len(machine.order) == taken


STUDY = """\
tables: [{example: 1, mu: 4}, {example: 2, mu: 4}]
sizes: 4
methods: [{name: mn, omega: {formula: mu}}, {name: slow, omega: 4}]
claims: {text: It wins, test: wins, method: MN, against: slow}
"""


@pytest.fixture
def again(run):
    """Runs the study, and returns the output and the rounds of each table. Those must be the same for all methods."""
    Path("slow.py").write_text(SLOW_PLUGIN.replace("0.04", "0.01"))

    def run_with(*flags, study=STUDY):
        status, output = run(study, "--plugin", "slow.py", "--repeats", 2, *flags)
        assert status == 0, output
        rounds = load_run("out").samples.groupby(["table", "method"])["round"].agg(tuple)
        assert (rounds.groupby("table").nunique() == 1).all()
        return output, rounds.groupby("table").first().tolist()

    return run_with


@pytest.mark.parametrize("flags", [["--methods", "slow"], []])
def test_methods_that_were_asked_for_apart_are_timed_together(again, flags):
    again("--methods", "mn")
    output, rounds = again(*flags)
    assert list(map(len, rounds)) == [2, 2]
    assert ("always timed together" in output) == bool(flags)
    assert "not fully tested" not in output


def test_a_change_to_one_method_gives_its_problem_new_rounds(again):
    before = again()[1]
    after = again("--tables", 2, "--methods", "mn", "--retime")[1]
    assert after[0] == before[0]
    assert min(after[1]) > max(before[1])
    assert min(again(study=STUDY.replace("omega: 4", "omega: 5"))[1][0]) > max(after[1])


def test_repeats_means_what_it_says_even_while_a_claim_is_undecided(again):
    output, _ = again(study=STUDY.replace("name: mn, omega: {formula: mu}", "name: slow, label: MN, omega: 4"))
    assert Counter(sample["cell"] for sample in records("out", "sample")).most_common(1)[0][1] == 2
    assert "Ratios of CPU are good to about" in output
    assert "unsure" not in output
    assert list(map(len, again("--repeats", 4, "--tables", 1, "--methods", "mn")[1])) == [4, 2]


def test_a_solve_that_still_ends_in_an_error_costs_its_rivals_no_round(run):
    Path("p.py").write_text(SLOW_PLUGIN.replace("time.sleep(0.04)", "1 / 0"))
    for _ in range(2):
        run(STUDY, "--plugin", "p.py")
    assert [row["samples"] for row in results("out")] == ["1", "0"] * 2


def test_a_new_host_name_changes_nothing(again, monkeypatch):
    before = again("--label", "laptop")[1]
    monkeypatch.setattr(platform, "node", lambda: "dhcp-17.example.org")
    output, after = again("--tables", 2)
    assert after == before
    assert "timed again" not in output
    assert load_run("out")._results.info.machine.label == "laptop"


@pytest.mark.parametrize("fact", [{"memory": 1}, {"system": "Other 2"}, {"id": "other"}, None])
def test_a_table_that_loses_its_times_is_timed_again_though_it_was_not_asked_for(again, fact):
    again("--label", "laptop")
    samples = records("out", "sample")
    edit_info("out", lambda info: info["machine"].update(fact or {}))
    output, rounds = again("--tables", 2, *([] if fact else ["--threads", 2]))
    assert "timed again" in output
    assert list(map(len, rounds)) == [2, 2]
    assert not any(sample in samples for sample in records("out", "sample"))
    is_another = fact == {"id": "other"}
    assert ("label is dropped" in output) == is_another == (load_run("out")._results.info.machine.label == "")


def interrupted(run, monkeypatch, *flags, after=0):
    """After so many timed solves."""
    finish, calls = timing.TimingStage.finish, iter(range(after))

    def finish_or_stop(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        finish(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(timing.TimingStage, "finish", finish_or_stop)
        assert run(STUDY, "--plugin", "slow.py", "--repeats", 2, *flags)[0] == 130


@pytest.mark.parametrize("after", [0, 1, 3])
@pytest.mark.parametrize("flags", [[], ["--threads", 2]])
def test_it_gets_them_back_after_an_interruption_too(again, run, monkeypatch, flags, after):
    again()
    edit_info("out", lambda info: info["machine"].update({} if flags else {"id": "other"}))
    interrupted(run, monkeypatch, "--tables", 2, *flags, after=after)
    assert list(map(len, again("--tables", 2, *flags)[1])) == [2, 2]
    assert [row["status"] for row in results("out")] == ["converged"] * 4


def test_an_interrupted_retime_leaves_the_other_problems_their_times(again, run, monkeypatch):
    again()
    before = results("out")[2:]
    interrupted(run, monkeypatch, "--retime", after=1)
    assert load_run("out").results["cpu"].tolist()[2:] == [float(row["cpu"]) for row in before]


def test_a_cell_that_has_lost_its_work_stays_in_its_table(again, run):
    again()
    for _ in range(2):
        output = run(STUDY.replace("mu: 4", "mu: 5"), "--plugin", "slow.py", "--tables", 1, "--repeats", 2)[1]
        assert [row["status"] for row in results("out")] == ["converged"] * 2 + ["not run"] * 2
        assert "2 results still to come: Table 2" in output


@pytest.mark.parametrize(
    ("busy", "line", "printed"),
    [
        (
            "2/",
            "good to about 2%. Much less sure: Table 2, n = 4² (the machine was busy).",
            r"1 problem in Table~\ref{tab:results-2} are much less sure",
        ),
        ("", "may be off by 2% or more: no problem had steady times.", r"by 2\% or more"),
    ],
)
def test_the_last_line_allows_for_a_busy_machine(again, cli, busy, line, printed):
    again("--repeats", 8)
    edit_records("out", lambda r: r | {"cpu": 1.0, "waited": 0.5 * r["cell"].startswith(busy)} if "cpu" in r else r)
    assert line in cli("report", "out")[1]
    assert printed in Path("out/setup.tex").read_text()


def test_the_last_line_names_a_problem_that_is_much_worse(again, cli):
    again("--repeats", 3, "--sizes", 2, 3, 4)
    edit_records("out", lambda r: r | {"cpu": 1.0} if "cpu" in r else r)
    edit_records("out", lambda r: r | {"yardstick": 0.008} if "cpu" in r and r["cell"].startswith("2/9/") else r)
    line = "Ratios of CPU are good to about 2%. Much less sure: Table 2, n = 3² (the machine was 2.0 times slower)."
    assert line in cli("report", "out")[1]


@pytest.mark.parametrize(
    ("name", "statistic", "words"),
    [
        (None, lambda times: np.exp(trim_mean(np.log(times), 0.25)), "trimmed by a quarter"),
        ("least", min, "the least of 5 runs"),
        ("median", np.median, "the median of 5 runs"),
    ],
)
def test_the_statistic(run, name, statistic, words):
    timing = f"timing: {{statistic: {name}}}" if name else ""
    output = run(f"tables: {{example: 1, mu: 4}}\nsizes: 5\nmethods: gn\n{timing}", "--repeats", 5)[1]
    times = [sample["cpu"] for sample in records("out", "sample")]
    assert float(results("out")[0]["cpu"]) == pytest.approx(statistic(times), rel=1e-12)
    assert words in " ".join(Path("out/setup.tex").read_text().split())
    assert ("whose error is not known" in output) == ("CPU times are good to" not in output) == bool(name)
