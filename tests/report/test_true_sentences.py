"""Each sentence of the set-up, a caption or a warning is true of all that it names."""

from pathlib import Path

import pytest

NO_FIGURES = "figures: {kinds: []}\n"
SMALL = f"sizes: 3\n{NO_FIGURES}"


def text_of(name):
    return " ".join(Path("out", name).read_text("utf-8").split())


def test_no_method_is_put_into_a_table_that_lacks_it(run):
    first = "{example: 1, mu: 4, methods: [mn, ssmn, gn]}"
    second = "{example: 1, mu: 4, methods: [mn, gn]}"
    third = "{example: 1, mu: 4, methods: [{name: mn, omega: 8}]}"
    run(f"tables: [{first}, {second}, {third}]\nomega: 5\n{SMALL}")
    expected = r"$\omega = 5$ for MN and SSMN in Table~\ref{tab:results-1} and for MN in Table~\ref{tab:results-2}"
    assert expected in text_of("setup.tex")


@pytest.mark.parametrize("zero", ["rhs: 0", "solution: 0"])
def test_a_zero_right_side_needs_another_test(run, zero):
    study = f"tables: {{problem: tridiagonal-ave, {zero}, start: 1}}\nmethods: picard\n{SMALL}"
    status, output = run(study)
    assert status == 2
    assert "test: absolute" in output
    assert run(study + "stopping: {test: absolute}")[0] == 0
    assert run(study.replace("start: 1", "start: 0"))[0] == 0


def test_a_method_that_ignores_the_start_is_not_said_to_use_it(run):
    run(f"tables: {{example: 1, mu: 4}}\nmethods: [gn, lemke, sign-accord]\nstart: 2\n{SMALL}")
    expected = "Lemke and Sign accord choose their own starting points. Each other iteration starts from $x^0 = (2,"
    assert expected in text_of("setup.tex")


@pytest.mark.parametrize("claim", ["", "claims: {text: It reaches z*, test: reaches-solution}"])
@pytest.mark.parametrize(
    ("table", "place"),
    [("mu: [-1, 4], sizes: 6", "Table 1 (μ = −1),"), ("mu: -1, sizes: [2, 6]", "Table 1 (n = 6²),")],
)
def test_another_solution_is_told_of_its_own_cases_and_sizes(run, table, place, claim):
    output = run(f"tables: {{example: 1, {table}}}\nmethods: mn\nomega: 4\n{NO_FIGURES}{claim}")[1]
    (sentence,) = [line for line in output.splitlines() if "another solution" in line]
    assert place in sentence


def test_the_set_up_has_matrices_and_no_names_of_files(run):
    Path("secret_A.txt").write_text("4 1\n0 3")
    Path("secret_P.txt").write_text("1 0\n0 2")
    Path("secret_Q.txt").write_text("2 0\n0 1")
    methods = [
        "{name: mn, parameters: {shift: {file: 'secret_P.txt:dense'}}}",
        "{name: ssmn, parameters: {shift: {file: 'secret_Q.txt:dense'}}}",
        "{name: ngs, parameters: {shift: [identity, diagonal]}}",
    ]
    table = "{files: {A: 'secret_A.txt:dense'}, solution: [-1, 1]}"
    run(f"tables: {table}\nmethods: [{', '.join(methods)}]\nomega: 1\n{NO_FIGURES}")
    setup = text_of("setup.tex").replace(r"\allowbreak{}", "")
    assert "secret" not in setup
    assert "The matrix $P$ is not the same" in setup
    assert r"from \{$\omega I$, $\omega D$\}" in setup
    assert "$B = I$" in setup


def test_the_caption_of_a_history_has_no_name_from_the_code(run):
    table = "{problem: random-lcp, parameters: {condition: [10, 20]}}"
    run(f"tables: {table}\nsizes: 4\nmethods: pgs\nfigures: {{kinds: [history], formats: [png]}}")
    assert "RES at each step for condition number 10, n = 4" in text_of("report.md")


@pytest.mark.parametrize(("methods", "has_speedup"), [("picard", False), ("gn,picard", True)])
def test_a_caption_explains_only_a_speedup_that_is_shown(run, methods, has_speedup):
    study = f"tables: {{problem: tridiagonal-ave}}\nmethods: [gn, picard]\ncolumns: [it, speedup]\n{SMALL}"
    run(study, "--methods", *methods.split(","))
    assert ("speed-up is over GN" in text_of("tables/table-1.md")) == has_speedup


def test_numbers_are_told_as_they_were_used(run):
    table = "{problem: tridiagonal-ave, parameters: {diagonal: 4.0000000001}}"
    run(f'tables: {table}\nmethods: mn\nomega: "1:2:6"\n{SMALL}', "--repeats", 2)
    assert "diagonal 4.0000000001" in text_of("tables/table-1.md")
    setup = text_of("setup.tex")
    assert "the diagonal $4.0000000001$" in setup
    assert "from $1$ to $5$ in steps of $2$" in setup
    assert "the geometric mean of 2 runs." in setup


@pytest.mark.parametrize("layout", ["paper", "methods", "parameter, rows: shift"])
def test_a_shift_is_mathematics_and_is_verified_in_either_spelling(run, cli, layout):
    methods = "{name: mn, parameters: {shift: mhat}}, {name: ngs, parameters: {shift: [identity, diagonal]}}"
    run(f"tables: {{example: 1, mu: 4, layout: {layout}}}\nmethods: [{methods}]\nomega: 1\n{SMALL}")
    path = Path("out/tables/table-1.md")
    table = path.read_text("utf-8")
    assert "ωM̂" in table
    assert cli("verify", "out")[0] == 0
    path.write_text(table.replace("ωM̂", "mhat").replace("ωD", "diagonal").replace("ωI", "identity"), "utf-8")
    assert cli("verify", "out")[0] == 0
