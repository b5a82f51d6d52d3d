"""No verdict favours a method that solved less."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gavebench import load_run
from gavebench.methods.merit import is_far
from gavebench.report import claims
from gavebench.report.document import Text
from gavebench.report.layouts.entries import entries
from gavebench.report.writing import write_page, write_tables
from gavebench.results.claims import Truth, findings_of, undecided_rows
from gavebench.results.frame import Results
from gavebench.results.profiles import profiles_of
from gavebench.store.cells import Cell, MethodSpec, ProblemSpec, Stopping
from gavebench.store.folder import Run
from gavebench.store.info import Code, Machine, RunInfo, TableInfo
from gavebench.store.records import Records, Sample, Solution
from helpers import read_csv, results

RANDOM = (
    "tables: {problem: random-ave, parameters: {sigma_min: %s}}\nmethods: [gn, picard]\nstopping: {max_iter: 100}\n"
)
CLAIM = "claims: {text: It wins, test: wins, method: %s, against: %s}\n"


def made_up(seed, instances, layout):
    """A run of A and B at two sizes, and how many instances each has truly solved."""
    random, cells, records, solved = np.random.default_rng(seed), [], [], {}
    for n in (4, 9):
        for label in "AB":
            problem, method = (
                ProblemSpec(family="f", size=n, n=n, instances=instances),
                MethodSpec(name="m", label=label),
            )
            stopping = Stopping(test="step", tol=1e-7, max_iter=9)
            cells.append(Cell(table=1, problem=problem, method=method, stopping=stopping, backend="", threads=1))
            fates = random.choice(
                ["solved", "far", "failed", "unfinished"], instances, p=random.dirichlet([2, 0.5, 0.5, 0.2])
            )
            solved[n, label] = None if "unfinished" in fates else int((fates == "solved").sum())
            seconds = 10 ** random.uniform(-3, 0)
            for instance in np.flatnonzero(fates != "unfinished").tolist():
                fields = {"cell": cells[-1].key, "parameters": {}, "instance": instance, "res": 1e-8}
                fields |= {"it": int(random.integers(1, 9)), "relative": 1e-8 if fates[instance] == "solved" else 1.0}
                fields["status"] = "diverged" if fates[instance] == "failed" else "converged"
                records.append(Solution(**fields, history=[1, 1e-8], error=0.0))
                times = {"cpu": seconds, "factorization": 0, "iteration": seconds, "process": seconds}
                records += [Sample(**fields, **times, round=10 * instance + k) for k in range(3)]
    claims = [{"text": a, "test": "wins", "tables": [], "method": a, "against": [b]} for a, b in ("AB", "BA")]
    claims.append({"text": "z*", "test": "reaches-solution", "tables": [], "method": None, "against": []})
    tables = {1: TableInfo(caption="c", layout=layout, bold=True)}
    info = RunInfo(
        config={"tables": {"example": 1}, "sizes": [4, 9], "claims": claims},
        tables=tables,
        cells=cells,
        machine=Machine(),
        code=Code(),
        starts=[],
    )
    return Run(info, Records(records)), solved


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10**6), st.sampled_from([1, 4]), st.sampled_from(["paper", "transposed"]))
def test_any_mix_of_results(cli, seed, instances, layout):
    run, solved = made_up(seed, instances, layout)
    found = Results(run)
    write_tables(found, Path("out"))
    write_page(found, Path("out"))
    *duels, limit = findings_of(found)
    texts = {row.cell.key: each for row, each in entries(found, found.rows).items()}
    for finding, (own, rival) in zip(duels, ("AB", "BA"), strict=True):
        behind = [n for n in (4, 9) if (solved[n, own] or 0) < (solved[n, rival] or 0)]
        if behind or not (solved[4, own] or solved[9, own]):
            assert Truth.HOLDS not in finding.verdicts.values()
        for n in behind:
            assert not any(Text(text).bold for text in texts[f"1/{n}/{own}"].values())
    assert limit.holds == (set(solved.values()) == {instances})
    whole = [n for n in (4, 9) if None not in (solved[n, "A"], solved[n, "B"])]
    profiles = profiles_of(found.frame)
    assert len(profiles) == bool(whole)
    for label, ratios in profiles[0].ratios["cpu"].items() if whole else ():
        assert len(ratios) == len(whole) * instances
        assert sum(map(math.isfinite, ratios)) == sum(solved[n, label] for n in whole)


def duel(ours, theirs):
    """The run of a claim that A beats B, from each one's steps on each instance (None for a failure) and seconds."""
    cells, records = [], []
    for label, (steps, seconds) in {"A": ours, "B": theirs}.items():
        problem, method = ProblemSpec(family="f", size=4, n=4, instances=len(steps)), MethodSpec(name="m", label=label)
        stopping = Stopping(tol=1e-7, max_iter=99)
        cells.append(Cell(table=1, problem=problem, method=method, stopping=stopping, backend="", threads=1))
        for instance, it in enumerate(steps):
            fields = {"cell": cells[-1].key, "parameters": {}, "instance": instance, "res": 1e-8, "it": it}
            fields["status"] = "converged" if it else "diverged"
            times = {"cpu": seconds, "factorization": 0, "iteration": seconds, "process": seconds}
            records += [Solution(**fields), *(Sample(**fields, **times, round=10 * instance + k) for k in range(3))]
    claim = {"text": "A wins", "test": "wins", "tables": [], "method": "A", "against": ["B"]}
    config = {"tables": {"example": 1}, "sizes": 4, "claims": [claim]}
    tables = {1: TableInfo(caption="c")}
    info = RunInfo(config=config, tables=tables, cells=cells, machine=Machine(), code=Code(), starts=[])
    return Run(info, Records(records))


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict", "ratio", "evidence"),
    [
        (([5], 2), ([6], 4), "IT: holds; CPU: holds", "0.50", "IT: it wins in 1 of 1 table."),
        (([5], 0.4), ([5], 0.2), "IT: does not hold; CPU: does not hold", "2.00", "0 of 1 table; not in Table 1."),
        (([5], 2), ([6], 2.02), "IT: holds; CPU: undecided", "0.99", "undecided in Table 1."),
        (([5, 90, None], 1), ([6, None, 1], 2), "IT: holds; CPU: holds", "0.50", ""),
        (([90, 90], 9), ([1, None], 1), "IT: holds; CPU: holds", "–", ""),
    ],
)
def test_who_wins(ours, theirs, verdict, ratio, evidence):
    found = Results(duel(ours, theirs))
    (finding,) = findings_of(found)
    assert claims.verdict(finding) == verdict
    assert claims.details(finding, found).rows[0][-1][:4] == ratio
    assert evidence in claims.evidence(finding)
    assert len(undecided_rows(found, 15)) == ("undecided" in verdict)


@pytest.mark.parametrize(
    ("relative", "tol", "far"), [(9e-6, 1e-7, False), (2e-5, 1e-7, True), (0.4, 0.1, False), (0.6, 0.1, True)]
)
def test_how_far_is_far(relative, tol, far):
    assert is_far(relative, tol) is far


@pytest.mark.renders
def test_a_report_with_no_cell_wholly_solved(run):
    status, output = run(RANDOM % 0.3 + "instances: 20\nsizes: [10, 20]")
    assert status == 1
    assert "0 of 4 cells converged" in output
    share = max(float(line["fraction"]) for line in read_csv("out/figures/profile.csv") if line["method"] == "GN")
    assert share == sum(int(row["solved"]) for row in results("out") if row["method"] == "GN") / 40 > 0


def test_a_method_that_solves_fewer_does_not_win(run):
    run(RANDOM % [0.05, 1.05] + "instances: 10\nsizes: 30\n" + CLAIM % ("picard", "gn"))
    assert load_run("out").claims["verdict"][0] == "IT: does not hold; CPU: does not hold"


def test_a_method_that_has_not_moved_never_wins(run):
    methods = "methods: [picard, {name: mn, omega: 1e9}, {name: sor-like, omega: [0, 0.5, 1]}]\n"
    status, _ = run(
        "tables: {problem: example1-ave, mu: 4}\nsizes: 10\nstopping: {test: step}\n"
        + methods
        + CLAIM % ("mn", "picard")
    )
    rows = results("out")
    assert [(row["omega"], row["solved"]) for row in rows] == [("", "1"), ("1000000000.0", "0"), ("1.0", "1")]
    assert status == 1
    assert rows[1]["it"] == "1"
    assert load_run("out").claims["verdict"][0] == "IT: does not hold; CPU: does not hold"
