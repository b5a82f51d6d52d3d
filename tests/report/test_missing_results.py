"""A result that is missing never counts as a success."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gavebench import load_run
from gavebench.results.best import best_entries
from gavebench.results.claims import Truth, findings_of
from gavebench.results.comparisons import Pairing, Side
from gavebench.results.faults import faults_of
from gavebench.results.frame import Results
from gavebench.results.profiles import profiles_of
from gavebench.store.cells import Cell, MethodSpec, ProblemSpec, Stopping
from gavebench.store.folder import Run
from gavebench.store.info import Code, Machine, RunInfo, TableInfo
from gavebench.store.records import Records, Sample, Solution
from helpers import SLOW_PLUGIN, edit_records, read_csv, records, results

TWO_TABLES = """\
tables:
  - {example: 1, mu: 4, methods: [mn, ssmn]}
  - {example: 2, mu: 4, methods: [gn, picard]}
sizes: [5, 6]
omega: [5, 20]
"""


def random_run(random):
    cells, stored = [], []
    for table in (1, 2):
        for n in (4, 9):
            for rank, label in enumerate("ABC"):
                problem, method = ProblemSpec(family="f", size=n, n=n), MethodSpec(name=label.lower(), label=label)
                rest = {"stopping": Stopping(tol=1e-7, max_iter=99), "backend": "", "threads": 1, "repeats": 3}
                cells.append(Cell(table=table, problem=problem, method=method, **rest))
                fields = {"cell": cells[-1].key, "parameters": {}, "res": 1e-8, "status": "converged"}
                fields["it"] = int(random.integers(1, 6)) + 4 * rank
                seconds = 10 ** (random.uniform(-1, 0) + rank / 2)
                times = {"cpu": seconds, "factorization": 0, "iteration": seconds, "process": seconds}
                stored += [Solution(**fields), *(Sample(**fields, **times, round=k) for k in range(3))]
    claims = [{"text": "c", "test": "wins", "method": own, "against": list("ABC".replace(own, ""))} for own in "ABC"]
    config = {"tables": [{"example": 1}, {"example": 2}], "sizes": [4, 9], "methods": list("ABC"), "claims": claims}
    tables = dict.fromkeys((1, 2), TableInfo(caption="c"))
    info = RunInfo(config=config, tables=tables, cells=cells, machine=Machine(), code=Code(), starts=[])
    return Run(info, Records(stored))


def after_a_loss(run, label, random):
    """Some of the method's cells fail, lose samples, lose all their records, or leave the run."""
    own = [cell.key for cell in run.info.cells if cell.method.label == label]
    losses = {key: random.choice(["fails", "samples", "records", "cell"]) for key in random.choice(own, 3)}
    kept = []
    for record in run.records.in_order:
        loss = losses.get(record.cell)
        if loss == "fails":
            kept.append(record.model_copy(update={"status": "diverged"}))
        elif loss is None or (loss == "samples" and not (isinstance(record, Sample) and record.round > 0)):
            kept.append(record)
    cells = [cell for cell in run.info.cells if losses.get(cell.key) != "cell"]
    return Run(run.info.model_copy(update={"cells": cells}), Records(kept))


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from("ABC"))
def test_nothing_improves_for_the_side_that_lost_something(seed, label):
    random = np.random.default_rng(seed)
    whole = random_run(random)
    before, after = Results(whole), Results(after_a_loss(whole, label, random))

    for old, new in zip(findings_of(before), findings_of(after), strict=True):
        for measure in ("it", "cpu") if old.claim.method == label else ():
            assert new.verdicts[measure] is not Truth.HOLDS or old.verdicts[measure] is Truth.HOLDS

    def bold(found):
        return {(row.cell.key, name) for row, name in best_entries(found.frame) if row.cell.method.label == label}

    assert bold(after) <= bold(before)
    for profile in profiles_of(after.frame):
        for measure, ratios in profile.ratios.items() if label in profile.ratios["it"] else ():
            assert (ratios[label] >= profiles_of(before.frame)[0].ratios[measure][label][ratios.index]).all()
    assert faults_of(after)
    assert Pairing(Side("a", before), Side("b", after), "least").setbacks or not any(
        not row.is_solved for row in after.rows
    )


def test_a_rival_that_shares_no_table_is_not_beaten(run):
    output = run(TWO_TABLES + "claims: {text: It wins, test: wins, method: MN, against: [SSMN, GN]}")[1]
    assert "IT: not fully tested" in output
    assert "Not tested: Table 1 against GN" in output
    assert "not fully tested" in Path("out/report.md").read_text("utf-8")


@pytest.mark.parametrize("name", ["Newton", "mn"])
def test_a_name_that_matches_no_method_or_two_is_refused(run, name):
    methods = "methods: [gn, {name: mn, omega: 4, label: One}, {name: mn, omega: 5, label: Two}]\n"
    claim = f"claims: {{text: It wins, test: wins, method: GN, against: [One, {name}]}}"
    status, output = run("tables: {example: 1, mu: 4}\nsizes: 4\n" + methods + claim)
    assert status == 2
    assert name in output
    assert not Path("out/records.jsonl").exists()


def test_methods_that_were_run_apart_are_timed_side_by_side(run):
    Path("slow.py").write_text(SLOW_PLUGIN)
    config = "tables: {example: 1, mu: 4}\nsizes: 4\n"
    config += "methods: [{name: mn, omega: {formula: mu}}, {name: slow, omega: 4}]\n"
    config += "claims: {text: It wins, test: wins, method: MN, against: slow}"
    run(config, "--plugin", "slow.py", "--methods", "mn")
    assert "CPU: holds" in run(config, "--plugin", "slow.py")[1]


def test_a_profile_has_only_what_all_its_methods_were_given(run):
    run(TWO_TABLES)
    curves = [line for path in Path("out/figures").glob("profile*.csv") for line in read_csv(path)]
    assert {line["method"] for line in curves if float(line["fraction"]) == 1} == {"MN", "SSMN", "GN", "Picard"}


@pytest.mark.parametrize("change", [{"status": "diverged"}, {"cpu": 130.0}])
def test_the_gate_sees_a_swept_cell_whose_optimum_has_moved(run, cli, change):
    config = "tables: {example: 1, mu: 4}\nsizes: [5, 6]\nmethods: mn\nomega: %s"
    run(config % [4, 5], "--repeats", 3)
    shutil.move("out", "base")
    run(config % [6, 7], "--repeats", 3)
    edit_records("out", lambda record: record | change if change.keys() <= record.keys() else record)
    status, output = cli("compare", "base", "out", "--fail-if-slower")
    assert status == 1
    assert ("moved" if "cpu" in change else "solves less in 2 cells") in output


def test_terminal_files_and_verdict_show_the_same_cells(run):
    config = "tables: {example: 1, mu: 4}\nsizes: 8\nomega: [4, 5]\nmethods: [mn, slow]"
    Path("slow.py").write_text(SLOW_PLUGIN)
    run(config, "--plugin", "slow.py", "--sizes", 8, 10)
    Path("slow.py").write_text(SLOW_PLUGIN.replace("x - solve", "x - 0.9 * solve"))
    output, table = run(config, "--plugin", "slow.py")[1], Path("out/tables/table-1.md").read_text("utf-8")
    assert ("10²" in output) == ("10²" in table)
    assert ("not run" in output) == ("not run" in table) == ("10²" in table)
    assert f"of {len(results('out'))} cells converged" in output


def test_every_link_leads_somewhere(run, cli):
    run(TWO_TABLES)
    cli("compare", "out", "out", "--out", "out/comparison")
    for page in (Path("out/report.md"), Path("out/comparison/comparison.md")):
        links = re.findall(r"\]\(([^)]*)\)", page.read_text("utf-8"))
        assert links
        assert [link for link in links if not (page.parent / link).is_file()] == []
    page = Path("out/report.html").read_text("utf-8")
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))


def test_control_characters_do_not_reach_the_terminal(run):
    output = run('tables: {example: 1, mu: 4, caption: "a\\e[2Jb\\ac\\x9b"}\nsizes: 4\nmethods: gn')[1]
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", output)


def test_a_printed_fraction_and_a_thousands_separator(run):
    config = "tables: {problem: random-ave}\nsizes: 4\ninstances: 100\nmethods: gn\npublished: {file: printed.csv}"
    run(config, printed='n,method,it,solved\n4,GN,"1,200",0.99')
    assert records("out")
    (printed,) = load_run("out").results.query("omega_source == 'published'")["published_it"]
    assert printed == 1200
    assert "99" in Path("out/report.md").read_text("utf-8").replace("0.99", "")
