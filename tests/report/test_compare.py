import json
import re
import shutil
from pathlib import Path

import pytest

from gavebench.report.comparison.answer import answer
from gavebench.results.comparisons import Pairing, Side
from gavebench.store import Machine
from gavebench.system.ownership import OwnFiles
from helpers import FORMAT_1, ROOT, edit_info, edit_records, read_csv
from made_up import cell, results_of


@pytest.mark.renders
def test_doubled_times_compare_at_two(cli):
    shutil.copytree(FORMAT_1, "slow")
    edit_records("slow", lambda r: r | {k: 2 * r[k] for k in ("cpu", "factorization", "iteration") if k in r})
    status, output = cli("compare", FORMAT_1, "slow", "--out", "out")
    assert status == 0
    assert "Unfair" not in output
    assert "slow took about 2 times as long as format-1. The machine's part is not known." in output
    rows = read_csv("out/comparison.csv")
    ratios = [float(row[f"{part}_ratio"]) for row in rows for part in ("cpu", "factorization", "iteration")]
    assert ratios == pytest.approx([2] * 6)
    assert {path.name for path in Path("out").iterdir()} >= {
        "comparison.md",
        "ratios.pdf",
        "comparison.html",
    }
    assert all(Path("out", name).read_bytes().startswith(b"\x89PNG") for name in ("ratios.png", "overall.png"))


def test_the_latex_page_of_an_earlier_release_does_not_stay_beside_a_new_comparison(cli):
    OwnFiles(Path("out")).write({"comparison.tex": "old times"})
    assert cli("compare", FORMAT_1, FORMAT_1, "--out", "out")[0] == 0
    assert list(Path("out").rglob("comparison.tex")) == []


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
        "both cores t",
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
    assert "another program" in output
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
    output = cli("compare", "a", "b", "--cells")[1]
    assert re.search(rf"b takes {ratio:.2f} \(.*\) times as long as a, {basis}", output)
    assert "One machine" not in output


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


def test_a_folder_without_a_run(cli):
    assert cli("compare", "nowhere", "paper") == (2, "error: nowhere is not a run's folder: it has no run.json\n")


def sentences(ours, theirs, names=("a", "b"), **about):
    """From each side's time and yardstick."""
    first, second = (cell(cpu=cpu, yardstick=yardstick) for cpu, yardstick in (ours, theirs))
    sides = Side(names[0], results_of(first)), Side(names[1], results_of(second, **about), names[1] == "paper")
    return answer([Pairing(*sides)])[1:]


THERE = {"machine": Machine(id="there")}


@pytest.mark.parametrize(
    ("theirs", "about", "text"),
    [
        ((1.02, 1), {}, "b took about as long as a."),
        ((1.08, 1), {}, "b took 1.1 times as long as a. That is within noise."),
        ((1.3, 1.3), {}, "b took 1.3 times as long as a. Most of that is the machine."),
        (
            (1.3, 1),
            {},
            "b took 1.3 times as long as a. The code is slower, after a correction for the machine's speed.",
        ),
        ((1, 1.5), {}, "b took about as long as a. The code is faster, after a correction for the machine's speed."),
        ((0.7, 0.75), THERE, "b took 0.7 times as long as a. Most of that is the machine."),
        ((0.25, 0.9), THERE, "b was about 4.0 times as fast as a. Less than half of that is the machine."),
    ],
)
def test_the_answer_in_a_sentence(theirs, about, text):
    assert [each.text for each in sentences((1, 1), theirs, **about)] == [text]


def test_an_unsure_difference_is_not_called_none():
    sides = (Side(name, results_of(cell(cpu=[cpu]))) for name, cpu in (("a", 1), ("b", 1.43)))
    assert answer([Pairing(*sides)])[1].text.startswith("b took 1.4 times as long as a.")


def test_methods_that_change_in_opposite_ways_are_both_named():
    def side(name, *times):
        return Side(
            name, results_of(*(cell(label, cpu=cpu, yardstick=1) for label, cpu in zip("AB", times, strict=True)))
        )

    _, sentence, named = answer([Pairing(side("a", 1, 3), side("b", 3.3, 1))])
    assert "noise" not in sentence.text
    assert [text.partition(",")[0] for text in named.items] == ["A is slower in b", "B is faster in b"]


def test_the_sentence_is_about_the_users_own_run():
    reference = sentences((1.3, 1), (1, 1), ("mine", "reference"))[0].text
    assert reference.startswith("Your run took 1.3 times as long as the reference.")
    assert "The code is slower" in reference
    paper = sentences((1, 1), (17.99, None), ("mine", "paper"))[0].text
    assert paper.startswith("Your run was about 20 times as fast as the paper.")


def test_make_compare_is_short_and_states_another_version_as_a_fact(cli):
    shutil.copytree(ROOT / "results/reference", "paper", ignore=shutil.ignore_patterns("figures"))
    edit_info("paper", lambda info: info["code"].update(version="9.0.0", digest="other"))
    edit_info("paper", lambda info: info["machine"].update(label="", cpu="Intel(R) Xeon(R) CPU E5-2680 v4 @ 2.40GHz"))
    edit_records("paper", lambda r: r | {"cpu": 1.3 * r["cpu"]} if "cpu" in r else r)
    output = cli("compare", "./paper", ROOT / "results/reference", "paper")[1].partition("'paper' stands for")[0]
    assert len(output.split()) < 140
    assert "and this run used 9.0.0" in output
    assert "Your run took 1.3 times as long as the reference." in output
    assert "nfair" not in output


@pytest.mark.parametrize(
    ("folders", "names"),
    [(["a", "b"], ["laptop (a)", "laptop (b)"]), (["a/run", "b/run"], ["laptop (a/run)", "laptop (b/run)"])],
)
def test_two_sides_with_one_label_are_told_apart_by_their_folders(cli, folders, names):
    for folder in folders:
        shutil.copytree(FORMAT_1, folder)
        edit_info(folder, lambda info: info["machine"].update(label="laptop"))
    cli("compare", *folders, "--out", "out")
    assert [row["Side"] for row in read_csv("out/machines.csv")] == names


def test_two_machines_with_one_name(cli, shared):
    a, b, again = (shared / "runs" / name for name in ("machine-a", "machine-b", "machine-b-again"))
    output = cli("compare", again, a, "--out", "out", "--cells")[1]
    assert "in real time, over 60 cells: slower" in output
    assert float(read_csv("out/machines.csv")[1]["Ratio"]) == pytest.approx(2, abs=0.15)
    assert "over 60 cells: within noise" in cli("compare", b, again, "--cells")[1]
