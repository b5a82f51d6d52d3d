"""Only a much tighter solve shows that a method has reached another solution."""

from pathlib import Path

import pytest

from helpers import records, results

CLAIM = "claims: {text: It reaches z*, test: reaches-solution}\n"


@pytest.mark.parametrize("claim", ["", CLAIM])
def test_a_loose_tolerance_is_no_other_solution(run, claim):
    output = run(f"tables: {{example: 1, mu: 0}}\nsizes: 20\nmethods: mn\nomega: 1\nstopping: {{tol: 1e-4}}\n{claim}")[
        1
    ]
    assert float(results("out")[0]["error"]) > 2e-3
    assert "another solution" not in output
    assert ("It stops far from z* in Table 1" in output) == bool(claim)


@pytest.mark.parametrize("claim", ["", CLAIM])
def test_another_solution_is_told_once_and_is_shown_at_the_smallest_size(run, claim):
    tables = "tables: [{example: 1, mu: -4}, {example: 1, mu: 4}]\n"
    output = run(f"{tables}sizes: [6, 10]\nmethods: mn\nomega: 6\n{claim}")[1]
    (sentence,) = [line for line in output.splitlines() if "another solution" in line]
    assert "solution in Table 1," in sentence if claim else sentence.startswith("- In Table 1, MN reaches")
    assert [record["cell"] for record in records("out", "limit")] == ["1/36/MN"]


def test_an_ill_conditioned_problem_has_no_other_solution(run):
    Path("M.txt").write_text("1 1\n1 1.000000000001")
    output = run("tables: {files: {M: 'M.txt:dense'}, solution: [1, 2]}\nmethods: mn\nomega: 1\n" + CLAIM)[1]
    assert records("out", "limit")[0]["error"] > 0.1
    assert "It stops far from z* in Table 1" in output
