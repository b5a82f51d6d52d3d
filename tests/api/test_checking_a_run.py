"""A run's folder is all that a referee needs."""

import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import gavebench
from edits import changed_entry, harmless_edit
from gavebench.system.digests import sha256_of
from helpers import (
    FORMAT_1,
    FORMAT_2,
    ROOT,
    SLOW_PLUGIN,
    edit_info,
    edit_records,
    numbers,
    records,
    results,
    write_records,
)

FILES = {
    "study.yaml": """\
tables:
  - {files: {M: data/lcp.npz, q: data/lcp.npz}}
  - {example: 1, mu: 4, sizes: [5, 6]}
omega: "2:1:8"
share: helping/weight.txt
methods: [mine, gn, {name: mn, omega: {formula: "sqrt(lambda_min * lambda_max)"}}]
""",
    "plugin.py": """\
import os
from pathlib import Path
import gavebench
from helping.weights import weight

if "MARK" in os.environ:
    Path(os.environ["MARK"]).touch()

@gavebench.register_method("mine")
class Mine:
    def __init__(self, omega, share=0.9):
        self.omega, self.share = omega, share

    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - self.share * weight() * solve(residual)
""",
    "helping/__init__.py": "",
    "helping/weights.py": """\
from pathlib import Path

def weight():
    return float(Path(__file__).with_name("weight.txt").read_text())
""",
    "helping/weight.txt": "1.1",
}


@pytest.fixture
def sent(cli, monkeypatch, tmp_path):
    """The author's run, in another place and without the files that it was made from."""
    for name, text in FILES.items():
        Path("author", name).parent.mkdir(exist_ok=True, parents=True)
        Path("author", name).write_text(text)
    Path("author/data").mkdir()
    lcp = gavebench.gallery.example1(4, 2)
    np.savez("author/data/lcp.npz", M=lcp.M.toarray(), q=lcp.q)
    status, output = cli("run", "author/study.yaml", "--plugin", "author/plugin.py", "--out", "made", "--repeats", 1)
    assert status == 0, output
    assert "plugin.py" in output.partition("Copied into")[2]
    shutil.move("made", "sent")
    shutil.rmtree("author")
    gavebench.usercode.plugins.load_plugins([])
    monkeypatch.setenv("MARK", str(tmp_path / "code ran"))
    return Path("sent")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("has_processes", [False, pytest.param(True, marks=pytest.mark.processes)])
def test_verify_run_again_time_and_compare(sent, cli, tmp_path, has_processes):
    before = contents(sent)
    assert not any(str(tmp_path).encode() in data for data in before.values())
    status, output = cli("verify", sent, "--run-code")
    assert status == 0, output
    assert output.count("9 of 9 cells agree") == 1, output
    assert cli("run", sent, "--out", "again", "--run-code")[0] == 0
    assert numbers("again") == numbers(sent)
    assert cli("verify", sent, "--run-code", "--out", "timed")[0] == 0
    assert not records("timed", "point")
    assert "over 9 cells" in cli("compare", sent, "timed", "--cells")[1]
    assert contents(sent) == before


def test_no_code_runs_without_the_flag(sent, cli):
    status, output = cli("verify", sent)
    assert status == 1
    assert "6 of 9 cells agree" in output
    assert "plugin.py" in output
    assert cli("run", sent, "--out", "again")[0] == 2
    assert cli("verify", sent, "--methods", "gn", "mn")[0] == 0
    assert not Path("code ran").exists()


def test_a_changed_number_is_found(sent):
    edit_records(sent, lambda r: r | {"it": r["it"] - 1} if r["cell"] == "2/25/MN" and "it" in r else r)
    checked = gavebench.verify_run(sent, run_code=True)
    assert not checked.succeeded
    assert checked.cells.query("verdict != 'agrees'")[["n", "method", "verdict"]].to_numpy().tolist() == [
        [25, "MN", "differs"]
    ]


def test_a_residual_at_the_level_of_rounding_may_differ(sent, cli):
    edit_records(sent, lambda r: r | {"res": 3 * r["res"]} if r["cell"].endswith("/GN") and "res" in r else r)
    cli("report", sent)
    assert cli("verify", sent, "--methods", "gn")[0] == 0
    edit_records(sent, lambda r: r | {"res": 1.02 * r["res"]} if r["cell"].endswith("/MN") and r.get("res") else r)
    cli("report", sent)
    assert cli("verify", sent, "--methods", "mn")[0] == 1


STUDIES = st.fixed_dictionaries(
    {
        "tables": st.sampled_from(
            [{"example": 1, "mu": 4}, {"example": 2, "mu": [2, 4]}, {"problem": "random-ave", "instances": 2}]
        ),
        "layout": st.sampled_from(["paper", "transposed", "methods", "parameter"]),
        "methods": st.sampled_from(
            [["mn", "gn"], ["ssmn", "mn"], ["mn", {"name": "picard-hss", "omega": {"formula": "norm_A / 2"}}]]
        ),
        "columns": st.sampled_from([[], ["it(inner)", "res", "error"], ["cpu", "rate"]]),
        "bold": st.booleans(),
    }
)
REPORTED = {"it": 1, "res": 1e-8, "error": 1, "history": None, "counts": None, "parameters": None, "status": None}


def falsified(record, field):
    if field == "history":
        return record | {"history": [2 * record["history"][0], *record["history"][1:]]}
    if field == "counts":
        return record | {"counts": {name: count + 1 for name, count in record["counts"].items()}}
    if field == "parameters":
        return record | {"parameters": {"omega": 77.0}}
    return record | {field: "stalled" if field == "status" else (record[field] or 0) + REPORTED[field]}


@pytest.mark.slow
@settings(max_examples=8, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(STUDIES, st.integers(0, 10**6))
def test_one_edit_of_a_file_or_of_a_reported_record(cli, study, seed):
    """tests/report/test_checking.py tries many more edits of the files, on runs that need no solve."""
    rng, out = random.Random(seed), Path("out")
    gavebench.run_study(
        study | {"sizes": [3, 4], "omega": [2, 5, 20], "stopping": {"max_iter": 80}}, out, repeats=1, fresh=True
    )
    before = contents(out)
    paths = [
        path for path in sorted(before) if path.suffix == ".csv" or path.match("table-*") or path.match("report.*")
    ]

    def status():
        found = cli("verify", out)[0]
        for path, data in before.items():
            path.write_bytes(data)
        return found

    for path in paths:
        path.write_bytes(harmless_edit(path, before[path].decode(), rng))
    assert status() == 0
    path = rng.choice(paths)
    path.write_text(changed_entry(path, before[path].decode(), rng), "utf-8")
    assert status() == 1, path

    # A changed solution shows even if the files are made again from it. A time shows only in the files.
    stored = records(out)
    solution = rng.choice([each for each in records(out, "solution") if each["status"] == "converged"])
    sample = rng.choice([each for each in records(out, "sample") if each["status"] == "converged"])
    field = rng.choice(list(REPORTED))
    for old, new, is_reported_again in (
        (solution, [falsified(solution, field)], field != "parameters"),
        (solution, [solution, falsified(solution, "it")], True),
        (solution, [], False),
        (sample, [sample | {"cpu": sample["cpu"] / 2}], False),
        (sample, [], False),
    ):
        position = stored.index(old)
        write_records(out, [*stored[:position], *new, *stored[position + 1 :]])
        assert not is_reported_again or cli("report", out)[0] == 0
        assert status() == 1, (old, new)


def test_a_table_that_was_edited_is_the_first_thing_that_is_said(run, cli):
    run("tables: {example: 1, mu: 4}\nsizes: 5\nomega: [5, 20]")
    table = Path("out/tables/table-1.tex")
    table.write_text(table.read_text().replace("IT & 14", "IT & 7"))
    checked = gavebench.verify_run("out")
    assert not checked.succeeded
    assert "cells agree" not in repr(checked)
    assert checked.cells["verdict"].tolist() == ["agrees", "agrees", "differs"]
    assert checked.cells["reason"][2] == "tables/table-1.tex: at line 12, [MN, n = 5^2] has IT = 7; the records give 14"


@pytest.mark.parametrize(
    ("names", "old", "new", "status"),
    [
        (["inputs/study.yaml"], "1.0e-06", "0.01", 1),
        (["run.json"], '"title": "Numerical', '"title": "Other', 1),
        (["inputs/study.yaml", "run.json"], "1.0e-06", "0.01", 1),
        (["inputs/study.yaml"], "tables", "[", 1),
        (["inputs/printed.csv"], "MN,5", "MN,6", 1),
        (["inputs/study.yaml", "inputs/printed.csv"], "\n", "\r\n", 0),
    ],
)
def test_an_input_that_is_not_the_runs_own(run, cli, names, old, new, status):
    config = "tables: {example: 1, mu: 4}\nsizes: 5\nmethods: mn\nomega: 5\n"
    config += "stopping: {tol: 1e-6}\npublished: {file: printed.csv}"
    run(config, printed="n,method,omega,cpu\n25,MN,5,1\n")
    path = Path("out", names[0])
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    if names[1:] == ["run.json"]:  # the digest and the config are forged too, but not the cells
        edit_info("out", lambda info: info["inputs"]["files"].update({"study.yaml": sha256_of(path)}))
        edit_info("out", lambda info: info["config"]["stopping"].update(tol=0.01))
    found, output = cli("verify", "out")
    assert found == status
    assert ("- inputs/" in output or "- run.json: " in output) == bool(status)
    assert cli("run", "out", "--out", "again")[0] == (2 if new == "[" else status)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda cell: cell["parameters"].update(omega=[5, 20, 30]), "differs from the config in 'parameters'"),
        (lambda cell: cell["published"][0].update(it="14"), "has other published values than line 2"),
    ],
)
def test_a_cell_that_was_forged_in_run_json(run, cli, change, words):
    config = "tables: {example: 1, mu: 4}\nsizes: 5\nmethods: mn\nomega: [5, 20]\npublished: {file: printed.csv}"
    run(config, printed="n,method,omega,it\n25,MN,5,13\n")
    assert cli("verify", "out")[0] == 0
    assert cli("verify", "study.yaml", "--out", "timed", "--repeats", 1)[0] == 1
    assert cli("verify", "timed")[0] == 0
    edit_info("out", lambda info: change(info["cells"][0]))
    cli("report", "out")
    status, output = cli("verify", "out")
    assert (status, words in output) == (1, True)


def test_code_that_cannot_be_loaded_here_leaves_only_its_cells_unchecked(sent, cli, monkeypatch):
    monkeypatch.setenv("MARK", "absent/folder")
    status, output = cli("verify", sent, "--run-code")
    assert status == 1
    assert "6 of 9 cells agree" in output
    assert f"could not be loaded: {Path('sent/inputs/plugin.py')}: plugin.py, line 7: FileNotFoundError" in output


def test_the_records_alone_can_be_checked(run, cli):
    run("tables: {example: 1, mu: 4}\nsizes: 5\nomega: [5, 20]")
    Path("bare").mkdir()
    for name in ("run.json", "records.jsonl"):
        shutil.copy(Path("out", name), "bare")
    status, output = cli("verify", "bare", "--methods", "mn")
    checked, not_checked = output.partition("\nChecked:")[2].split("Not checked:")
    assert status == 0
    assert checked.split("\n- ")[1:] == [
        "1 cell, by solving again at the parameters shown",
        "the optimum of 1 sweep, against the stored points",
        "that the inputs and the cells are the run's own (run.json)\n",
    ]
    for words in ("1 cell that the flags left out", "CPU", "the tables", "(inputs/study.yaml)"):
        assert words in not_checked


def test_an_optimum_that_is_not_the_best(run, cli):
    """The author ran ω = 12 alone. Once the better point is in the records, and once it has been kept out."""
    config = "tables: {example: 1, mu: 4}\nsizes: 5\nmethods: mn\nomega: [%s]"
    run(config % "12, 13")
    poor = records("out")
    run(config % "5, 12, 13", "--fresh")
    assert cli("run", "out", "--out", "honest")[0] == 0
    for points, status in ((records("out", "point"), 1), ([], 0)):
        write_records("out", poor + points)
        cli("report", "out")
        found, output = cli("verify", "out")
        assert found == status
        assert ("its own sweep has the better ω = 5.0 with IT 14" in output) == bool(points)
        assert ("the points that 1 sweep did not try, or did not store" in output) != bool(points)
    status, output = cli("run", "out", "--out", "again")
    assert status == 1
    assert re.search(
        r"Table 1, n = 5², MN: the stored run has ω = 12.0 with IT \d+, .* we now find ω = 5.0 with IT 14", output
    )
    assert not gavebench.load_run("again").succeeded
    assert not gavebench.run_study("out", repeats=1).succeeded
    assert cli("verify", "again")[0] == cli("run", "out", "--out", "other", "--sizes", 4)[0] == 0


def test_what_the_labels_stand_for(run, cli):
    Path("slow.py").write_text(SLOW_PLUGIN.replace("0.04", "0").replace('"slow"', '"mgn"'))
    methods = "[{name: mn, omega: '10:1:15'}, {name: ssmn, omega: [30]}, {name: picard, start: 100}, "
    methods += "{name: nj, label: GN, math: '\\mathrm{GN}'}, "
    methods += "{name: mgn, omega: [4, 5, 9]}, gn+anderson]"
    chosen = "--methods", "mn", "ssmn", "picard", "nj", "mgn"
    run(f"tables: {{example: 1, mu: 4}}\nsizes: [4, 5]\nomega: 3\nmethods: {methods}", "--plugin", "slow.py", *chosen)
    status, output = cli("verify", "out", "--run-code")
    assert status == 0
    assert [re.split("  +", line.strip()) for line in output.partition("─\n")[2].splitlines()[:6]] == [
        ["MN", "mn", "built in", "ω swept over 10:1:15", "ω in 2 of 2 sweeps", "no"],
        ["SSMN", "ssmn", "built in", "ω fixed at 30.0", "–", "no"],
        ["Picard", "picard", "built in", "none", "–", "100 in place of 0"],
        [r"GN, typeset as \mathrm{GN}", "nj", "built in", "ω fixed at 3.0", "–", "no"],
        ["mgn", "mgn", "author's", "ω swept over [4.0, 5.0, 9.0]", "no", "no"],
        ["The config also has gn+anderson in Table 1. It was not run."],
    ]
    assert [row["method_name"] for row in results("out") if row["method"] == "GN"] == ["nj", "nj"]
    edit_info("out", lambda info: [cell["method"].update(digest="") for cell in info["cells"]])
    assert "author's" in cli("verify", "out", "--run-code")[1]


def test_a_path_cannot_leave_the_folder(sent, cli, tmp_path):
    shutil.move(sent / "inputs/data/lcp.npz.extract.mat", "outside.npz")
    for path in [sent / "run.json", *sent.glob("inputs/*.yaml")]:
        path.write_text(path.read_text("utf-8").replace("data/lcp.npz", (tmp_path / "outside.npz").as_posix()), "utf-8")
    with pytest.raises(gavebench.InputError, match="outside the run's folder"):
        gavebench.verify_run(sent, methods="gn")
    assert cli("run", sent, "--out", "again", "--run-code")[0] == 2


@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2, ROOT / "tests/data/format-3"], ids=lambda path: path.name)
def test_released_formats_verify(cli, stored):
    status, output = cli("verify", stored)
    assert status == 0, output


def test_a_config_with_printed_values(cli):
    status, output = cli("verify", "paper", "--tables", 3, "--sizes", 100)
    assert status == 0
    assert "2 of 2 cells agree" in output


@pytest.mark.parametrize("wrong", ["4.9,12,5.77e-08", "4.9,11,5.78e-08", "5.9,11,5.77e-08"])
def test_a_printed_value_that_is_wrong_differs(cli, wrong):
    shutil.copy(ROOT / "configs/paper.yaml", "mine.yaml")
    Path("published.csv").write_text(f"example,mu,n,method,omega,it,res\n1,4,10000,MN,{wrong}")
    status, output = cli("verify", "mine.yaml", "--tables", 3, "--sizes", 100)
    assert status == 1
    assert "1 differs" in output


@pytest.mark.parametrize("layout", ["paper", "transposed", "methods"])
@pytest.mark.parametrize("name", ["results.csv", "tables/table-1.csv"])
def test_our_own_files_serve_as_printed_values(run, cli, layout, name):
    config = f"tables: {{example: 2, mu: [2, 4], layout: {layout}}}\nsizes: [5, 6]\nomega: '4:6:22'\n"
    config += "methods: [mn, ssmn, gn]\n"
    run(config)
    Path("check.yaml").write_text(config + f"published: {{file: out/{name}}}")
    status, output = cli("verify", "check.yaml")
    assert status == 0, output
    assert "12 of 12 cells agree" in output


def test_what_a_script_defines_is_kept_as_source(cli):
    Path("script.py").write_text("""
import numpy as np
import gavebench

SHARE = np.array([0.9])

def damped(change):
    return SHARE[0] * change

@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        solve = factorize(problem.shifted(5))
        return lambda x, residual: x - damped(solve(residual))

gavebench.run_study({"tables": {"example": 1, "mu": 4}, "sizes": 4, "methods": "mine"}, out="out", repeats=1)
""")
    assert subprocess.run([sys.executable, "script.py"]).returncode == 0
    Path("script.py").unlink()
    assert "def damped(change):" in Path("out/inputs/gavebench_definitions.py").read_text("utf-8")
    assert cli("verify", "out")[0] == 1
    assert cli("verify", "out", "--run-code")[0] == 0
