"""The words and the tables that verdicts are given in. tests/results has the verdicts themselves."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gavebench.report import claims, summary
from gavebench.report.warnings import warnings
from gavebench.report.writing import write_page, write_tables
from gavebench.results.claims import findings_of
from helpers import read_csv
from made_up import cell, results_of

NO = "diverged"
WINS = {"test": "wins", "method": "A", "against": "B"}


@pytest.mark.parametrize(
    ("rival", "left_out", "verdict", "ratio", "evidence"),
    [
        (cell("B", 6, cpu=2), [], "IT: holds; CPU: holds", "0.50", "IT: it wins in 1 of 1 table."),
        (cell("B", cpu=0.5), [], "IT: does not hold; CPU: does not hold", "2.00", "0 of 1 table; not in Table 1."),
        (cell("B", 6, cpu=1.01), [], "IT: holds; CPU: undecided", "0.99", "undecided in Table 1."),
        (cell("B", NO), [cell(n=9)], "IT: not fully tested; CPU: not fully tested", "–", "against B at size 9."),
    ],
)
def test_a_claim(rival, left_out, verdict, ratio, evidence):
    found = results_of(cell("A"), rival, left_out=left_out, claims=[WINS])
    (finding,) = findings_of(found)
    assert claims.verdict(finding) == verdict
    assert claims.details(finding, found).rows[0][-1][:4] == ratio
    assert evidence in claims.evidence(finding)


@pytest.mark.parametrize(
    ("fate", "printed", "answer", "tone"),
    [
        (5, "5", "Reproduced: 1 of 1 cell matches", "good"),
        (5, "6", "Not reproduced in full: 0 of 1", "bad"),
        (None, "5", "Not checked in full: 0 of 1", "mixed"),
        ("error", "5", "Not checked in full: 0 of 1", "mixed"),
        ([5] * 9, "5.1", "Consistent: in 1 of 1", "good"),
        ([5] * 9, "9", "Not consistent in full", "bad"),
        ([5, None], "5", "Not checked in full", "mixed"),
    ],
)
def test_printed_values(fate, printed, answer, tone):
    first, *_ = summary.verdict(results_of(cell("A", fate, published={"it": printed}), printed_rows=1))
    assert (first.text[: len(answer)], first.tone) == (answer, tone)


@pytest.mark.parametrize(("other", "advice"), [(None, "--search exhaustive."), ("error", "The warnings say why.")])
def test_the_advice_on_points_that_were_not_ruled_out(other, advice):
    found = results_of(cell(sweep={1: 6, 2: 5, 3: other}))
    assert summary.verdict(found)[-1].text.endswith(advice)
    assert any("could not be judged (no luck)" in each for each in warnings(found)) == (other == "error")


def test_a_sweep_that_a_dying_worker_ended_has_not_failed_everywhere():
    found = results_of(cell(sweep={1: 5, 2: None}, optimum={"parameters": None, "status": "error"}))
    assert "the method failed (error)" in warnings(found)[0]
    assert summary.verdict(found)[-1].text.endswith("The warnings say why.")
    assert "failed at every point tried (diverged)" in warnings(results_of(cell(sweep={1: NO})))[0]


FATES = st.sampled_from([5, 7, {"it": 6, "counts": {"inner": 9}}, "far", NO, "error", "time limit", None])
COLUMNS = ["it", "cpu", "res", "solved", "error", "inner", "it(inner)", "speedup", "rate", "complementarity"]


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data(), st.sampled_from(["paper", "transposed", "methods", "parameter"]), st.sampled_from([1, 2]))
def test_any_mix_of_results_layout_and_columns_gives_files(cli, data, layout, instances):
    """With an interrupted sweep or timing too, which a whole command does not leave."""
    fates, cells = st.lists(FATES, min_size=instances, max_size=instances), []
    for n in (4, 9):
        sweep = {omega: [each or 8 for each in data.draw(fates)] for omega in (1.0, 2.0)}
        more = data.draw(st.sampled_from([{}, {"optimum": False}, {"cpu": []}, {"published": {"omega": 2, "it": "5"}}]))
        cells += [cell("A", sweep=sweep, n=n, **more), cell("B", data.draw(fates), n=n, parameters={"omega": 1.0})]
    columns = data.draw(st.lists(st.sampled_from(COLUMNS), max_size=3, unique=True))
    look = {"layout": layout, "rows": "omega", "bold": True, "columns": columns, "baseline": "A"}
    found = results_of(*cells, look=look, claims=[WINS, {"test": "best-omega"}, {"test": "reaches-solution"}])
    write_tables(found, Path("out"))
    write_page(found, Path("out"))
    lines = read_csv("out/tables/table-1.csv")
    assert {"A", "B"} <= {text[:1] for text in [*lines[0], *(line.get("Method", "") for line in lines)]}
