import pytest
from hypothesis import given
from hypothesis import strategies as st

from gavebench import gallery, load_run, solve_lcp
from gavebench.linalg import superlu
from gavebench.store.cells import Cell, Grid, MethodSpec, ProblemSpec, Stopping
from gavebench.store.records import Point, Records
from gavebench.study import scheduler
from gavebench.study.grid import Space
from gavebench.study.sweep import Phase, Sweep
from helpers import INDEPENDENT, accelerated, read_csv, results


def point(it, res=1e-8, status="converged"):
    return Point(cell="", parameters={}, it=it, res=res, status=status)


def space(*lengths):
    parameters = {f"p{k}": Grid(start=0, stop=length - 1, step=1) for k, length in enumerate(lengths)}
    rest = {"method": MethodSpec(name="", label=""), "stopping": Stopping(tol=1e-7, max_iter=9), "backend": ""}
    return Space(Cell(table=1, problem=ProblemSpec(), parameters=parameters, threads=1, **rest))


def test_least_steps_then_least_residual_then_the_first():
    points = {1: point(4, status="cut short"), 2: point(6, 1e-9), 3: point(5, 9e-8), 5: point(5), 4: point(5)}
    assert space(6).best_of(points) == 4


@given(
    st.lists(st.integers(1, 25), min_size=1, max_size=2), st.integers(0, 999), st.integers(0, 999), st.integers(1, 19)
)
def test_the_walk_finds_the_bottom_of_any_valley(lengths, start, bottom, plateau):
    grid = space(*lengths)
    start, bottom = (grid.choices[index % len(grid.choices)] for index in (start, bottom))

    def steps(at):
        distance = sum(abs(at[name] - value) for name, value in bottom.items())
        return 10 + distance // plateau, (1 + distance) * 1e-9

    sweep, phases = swept(grid, {grid.choices.index(start): point(10)}, steps)
    assert sweep.best.parameters == bottom
    assert Phase.FINDING in phases


def swept(grid, before, steps):
    """A guided sweep that follows one with the points `before`, and the phases that it went through."""
    smaller = grid.cell.model_copy(update={"problem": ProblemSpec(n=2)}, deep=False)
    smaller = Cell.model_validate(smaller.model_dump())
    stored = [
        each.model_copy(update={"cell": smaller.key, "parameters": grid.choices[k]}) for k, each in before.items()
    ]
    sweep, phases = Sweep(grid.cell, [smaller], is_drawn=False, is_exhaustive=False, records=Records(stored)), []
    for phase, batch in sweep.batches():
        phases.append(phase)
        for index in batch:
            at = grid.choices[index]
            sweep.add(index, point(*steps(at)).model_copy(update={"parameters": at}))
    return sweep, phases


@pytest.mark.parametrize(
    ("steps", "single"), [([9, 7, 7, 5, 8], True), ([9, 6, 8, 5, 8], False), ([20, 30, 9, 5, 8], True)]
)
def test_valleys(steps, single):
    assert space(5).has_one_valley(dict(enumerate(map(point, steps)))) is single


@pytest.mark.parametrize(
    ("bottom", "floor", "steepness", "is_alike"),
    [(20, 20, 1, True), (23, 20, 0.2, True), (24, 20, 0.2, False), (20, 24, 1, False)],
)
def test_doubt_from_one_size_to_the_next(bottom, floor, steepness, is_alike):
    before = {index: point(20 + steepness * abs(index - 20), 1e-7) for index in range(40)}
    sweep, phases = swept(space(40), before, lambda at: (floor + steepness * abs(at["p0"] - bottom), 1e-7))
    assert (Phase.RULING_OUT not in phases) is is_alike
    assert sweep.conclusion().ruled_out is not is_alike


def test_methods_share_the_factorizations_of_a_grid(cli, study, monkeypatch):
    factored, factor = [], superlu.SuperLu.factor
    monkeypatch.setattr(superlu.SuperLu, "factor", lambda *given: factored.append(1) or factor(*given))
    study.write_text("tables: {example: 2, mu: 4}\nsizes: 9")
    assert cli("run", study, "--repeats", 1)[0] == 0
    assert 300 <= len(factored) < 380  # of 600 points


def test_a_misleading_smaller_size_leads_to_a_survey(cli, study):
    study.write_text("tables: {example: 2, mu: -4}\nsizes: [8, 30]\nmethods: mn\nstopping: {max_iter: 200}")
    assert cli("run", study, "--repeats", 1)[0] == 0
    points = load_run("results/study").points.query("n == 900")
    assert (points["status"] == "cut short").sum() > 200


def brute_force(lcp, method, grid):
    best = solve_lcp(lcp.M, lcp.q, method=method, parameters={"omega": grid}, max_iter=100)
    return [best.omega, best.iterations, best.residual]


@pytest.mark.slow
def test_a_walk_is_doubted_or_else_flagged(cli, study, monkeypatch):
    monkeypatch.setattr(scheduler, "_CHEAP_CELL", 0)
    monkeypatch.setattr(scheduler, "_CHEAP_STUDY", 0)
    study.write_text(
        "tables: [{example: 1, mu: -1, sizes: [24, 37]}, {example: 1, mu: 4, sizes: [12, 14]}]\n"
        "omega: {start: 1.5, stop: 21}\nsearch: guided"
    )
    output = cli("run", study, "--repeats", 1)[1]
    found = load_run("results/study").results
    assert found.loc[2:3, ["omega", "it"]].to_numpy().tolist() == [[5.1, 53], [7.5, 31]]
    assert list(found["ruled_out"]) == [True] * 6 + [False] * 2
    assert "not every point was ruled out (all with n = 14²)" in output
    assert (
        "In 8 of 8 swept cells, no point of the grid is better than the one shown"
        in cli("run", study, "--repeats", 1, "--search", "exhaustive")[1]
    )


@accelerated
def test_screening_changes_no_winner(cli, study):
    study.write_text("tables: [{example: 1, mu: -2}]\nsizes: [10, 47]\nomega: {start: 1, stop: 12, step: 0.1}")
    assert cli("run", study, "--repeats", 1)[0] == 0
    run = load_run("results/study")
    for _, row in run.results.query("n > 100").iterrows():
        expected = brute_force(gallery.example1(47, -2), row["method"], {"start": 1, "stop": 12, "step": 0.1})
        assert list(row[["omega", "it", "res"]]) == pytest.approx(expected, rel=1e-9)
    assert (run.points["backend"] == "screen").sum() > 100


@pytest.mark.slow
def test_against_an_independent_sweep(cli):
    status, output = cli("run", "--tables", 2, 6, "--sizes", 100, "--repeats", 1)
    assert status == 0
    assert "4 of 4 cells match" in output
    columns = "table", "n", "method", "omega", "it"
    expected = {tuple(map(row.get, columns)) for row in read_csv(INDEPENDENT / "sweep-optimum.csv")}
    assert (
        len(
            {tuple(map(row.get, columns)) for row in results("results/paper") if row["omega_source"] == "sweep"}
            & expected
        )
        == 4
    )


def test_an_optimum_at_the_edge_is_reported(cli, study):
    study.write_text(study.read_text().replace("stop: 30", "stop: 15"))
    output = cli("run", study, "--sizes", 6)[1]
    assert "SSMN, ω = 15.0: the best ω is at the edge" in output
    assert output.count("at the edge") == 1
    study.write_text("tables: {problem: example2-ave, mu: 2}\nsizes: 20\nmethods: mn\nomega: '0:1:4'")
    assert "at the edge" not in cli("run", study, "--out", "zero")[1]
    assert results("zero")[0]["omega"] == "0.0"


def test_a_method_that_has_not_moved_never_wins(run):
    methods = "methods: [picard, {name: mn, omega: 1e9}, {name: sor-like, omega: [0, 0.5, 1]}]\n"
    status, _ = run(
        "tables: {problem: example1-ave, mu: 4}\nsizes: 10\nstopping: {test: step}\n"
        + methods
        + "claims: {text: It wins, test: wins, method: mn, against: picard}"
    )
    rows = results("out")
    assert [(row["omega"], row["solved"]) for row in rows] == [("", "1"), ("1000000000.0", "0"), ("1.0", "1")]
    assert status == 1
    assert rows[1]["it"] == "1"
    assert load_run("out").claims["verdict"][0] == "IT: does not hold; CPU: does not hold"
