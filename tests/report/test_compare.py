import json
import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from gavebench.results.ratios import geometric_mean, ratio_of
from helpers import FORMAT_1, SLOW_PLUGIN, edit_info, edit_records, read_csv, records


@pytest.mark.renders
def test_doubled_times_compare_at_two(cli):
    shutil.copytree(FORMAT_1, "slow")
    edit_records("slow", lambda r: r | {k: 2 * r[k] for k in ("cpu", "factorization", "iteration") if k in r})
    status, output = cli("compare", FORMAT_1, "slow", "--out", "out")
    assert status == 0
    assert "Unfair" not in output
    assert "takes 2.00 (" in output
    rows = read_csv("out/comparison.csv")
    assert [float(row[f"{part}_ratio"]) for row in rows for part in ("cpu", "factorization", "iteration")] == [2] * 6
    assert {path.name for path in Path("out").iterdir()} >= {
        "comparison.tex",
        "comparison.md",
        "ratios.pdf",
        "comparison.html",
    }
    assert all(Path("out", name).read_bytes().startswith(b"\x89PNG") for name in ("ratios.png", "overall.png"))


def test_a_run_against_itself_is_within_noise(cli):
    assert ": within noise." in cli("compare", FORMAT_1, FORMAT_1)[1]


def test_a_caveat_says_which_of_two_namesakes_it_is_about(cli):
    assert "format-1 (2) was busy at the start" in cli("compare", FORMAT_1, FORMAT_1, "--cells")[1]


def test_the_answer_comes_first_and_then_what_is_unfair(cli, study):
    cli("run", study, "--out", "one")
    cli("run", study, "--out", "two", "--threads", 2, "--sizes", 6, "--label", "both cores")
    assert any("threads: 2" in blas for blas in json.loads(Path("two/run.json").read_text("utf-8"))["machine"]["blas"])
    edit_records("two", lambda r: r | {"it": 99} if r["kind"] == "solution" and r["cell"].endswith("/MN") else r)
    assert len(cli("compare", "one", "two")[1].splitlines()) < 16
    output = cli("compare", "one", "two", "--cells")[1]
    notes = (
        "both cores takes",
        "SSMN: ",
        "Unfair, other threads: 1 in one and 2 in both cores",
        "Results differ in",
        "Only in one",
        "B/A",
    )
    assert sorted(notes, key=output.index) == list(notes)

    status, output = cli("compare", "one", "paper")
    assert status == 2
    assert "no timed cell in common" in output


def test_against_the_paper(cli):
    status, output = cli("compare", "paper", FORMAT_1, "--out", "out", "--cells")
    assert status == 0
    assert "one sample a cell and no split" in output
    assert "mostly software" in output
    assert "500²" not in output
    assert [
        (row["omega"], row["cpu_a"], row["iteration_ratio"], row["basis"][:4]) for row in read_csv("out/comparison.csv")
    ] == [
        ("4.9", "0.0568", "", "real"),
        ("19.0", "0.0907", "", "real"),
    ]


@pytest.mark.parametrize(
    ("solve", "yardstick", "machine", "ratio", "verdict"),
    [
        (1.5, 1.5, None, 1, "within noise"),
        (1.25, 1, None, 1.25, "slower"),
        (1.5, 1.5, "other", 1.5, "slower"),
        (1.5, None, None, 1.5, "within noise"),
    ],
)
def test_a_verdict_tells_the_machine_from_the_solve(cli, solve, yardstick, machine, ratio, verdict):
    for name in "ab":
        shutil.copytree(FORMAT_1, name)
    edit_records("a", lambda r: r | {"cpu": 1.0, "yardstick": 0.004} if "cpu" in r else r)
    edit_records("b", lambda r: r | {"cpu": solve, "yardstick": yardstick and 0.004 * yardstick} if "cpu" in r else r)
    edit_info("b", lambda info: info["machine"].update({"id": machine} if machine else {}))
    assert cli("compare", "a", "b", "a", "--out", "out")[0] == 0
    row = read_csv("out/overall.csv")[0]
    assert float(row["ratio"]) == pytest.approx(ratio)
    assert row["verdict"] == verdict
    assert cli("compare", "a", "b", "--fail-if-slower")[0] == (verdict == "slower")
    basis = "relative to the yardstick" if yardstick and not machine else "in real time"
    assert re.search(rf"b takes {ratio:.2f} \(.*\) times as long as a, {basis}", cli("compare", "a", "b")[1])


def test_a_huge_ratio_needs_no_second_sample_and_a_failure_never_passes(cli):
    for name in ("paper", "slow", "failing"):
        shutil.copytree(FORMAT_1, name)
    edit_records("slow", lambda r: r | {"cpu": 15.0} if "cpu" in r else r)
    edit_records("failing", lambda r: r | {"status": "diverged"} if r["cell"].endswith("/MN") else r)
    output = cli("compare", "paper", "slow", "--out", "out")[1]
    assert {row["verdict"] for row in read_csv("out/comparison.csv")} == {"slower"}
    assert "write ./paper" in output
    status, output = cli("compare", "./paper", "failing", "--fail-if-slower")
    assert status == 1
    assert "failing solves less in 1 cell" in output


def test_an_undecided_claim_gets_more_samples_within_a_budget(cli):
    Path("p.py").write_text(SLOW_PLUGIN)
    Path("twins.yaml").write_text(
        "tables: {example: 1, mu: 4}\nsizes: 4\nomega: 5\ntiming: {repeats: 1}\n"
        "methods: [slow, {name: slow, label: twin}, mn]\n"
        "claims: {text: Faster, test: wins, method: slow, against: twin}"
    )
    cli("run", "twins.yaml", "--plugin", "p.py", "--sizes", 4)  # one pair of samples can decide nothing
    samples = records("results/twins", "sample")
    counts = Counter(sample["cell"] for sample in samples)
    assert counts["1/16/MN"] == 1
    assert 1 < counts["1/16/slow"] == counts["1/16/twin"] <= 10
    assert all(sample["yardstick"] > 0 for sample in samples)
    edit_records("results/twins", lambda r: r | {"cpu": 1.0} if "cpu" in r else r)
    assert "CPU: it wins in 0 of 1 table; undecided in Table 1." in cli("report", "results/twins")[1]


def test_a_folder_without_a_run(cli):
    assert cli("compare", "nowhere", "paper") == (2, "error: nowhere is not a run's folder: it has no run.json\n")


def test_one_sample_gives_no_interval():
    assert geometric_mean([ratio_of([2], [1])]).interval is None
    assert geometric_mean([ratio_of([2], [1]), ratio_of([8], [1])]).value == pytest.approx(4)


@pytest.mark.parametrize("cells", [1, 2, 12])
def test_noise_is_seldom_called_a_difference_and_a_doubling_is(cells):
    times = np.random.default_rng(0).lognormal(0, 0.05, (300, cells, 2, 3))

    def share_called_different(factor):
        means = (geometric_mean([ratio_of(list(factor * a), list(b)) for a, b in run]) for run in times)
        return np.mean([mean.verdict != "within noise" for mean in means])

    assert share_called_different(1) < 0.08
    assert share_called_different(2) > 0.8
