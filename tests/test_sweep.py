import pytest
from hypothesis import given
from hypothesis import strategies as st

from gavebench import gallery, solve_lcp
from gavebench.store.records import Point
from gavebench.study import search
from helpers import read_csv, records, results


def point(omega, it, res=1e-8, status="converged"):
    return Point(cell="", omega=omega, it=it, res=res, status=status)


def test_least_steps_then_least_residual_then_least_omega():
    points = [point(1, 4, status="cut short"), point(2, 6, 1e-9), point(3, 5, 9e-8), point(5, 5), point(4, 5)]
    assert search.best_of(points).omega == 4


@given(st.integers(1, 80), st.integers(0, 79), st.integers(0, 79), st.integers(1, 19), st.integers(0, 30))
def test_the_walk_finds_the_bottom_of_any_valley(size, start, bottom, plateau, cliff):
    grid, bottom, points = [float(k) for k in range(size)], bottom % size, {}
    while wave := search.outward(grid, start, points):
        for omega in wave:
            distance = abs(omega - bottom)
            status = "diverged" if omega < bottom - cliff else "converged"
            points[omega] = point(omega, 10 + distance // plateau, distance * 1e-9, status)
    assert search.best_of(points.values()).omega == bottom


@pytest.mark.parametrize("mode", ["guided", "exhaustive"])
def test_against_brute_force(cli, study, mode):
    study.write_text("tables: [{example: 1, mu: -1}]\nsizes: [8, 14]\nomega: {start: 0.2, stop: 8, step: 0.2}")
    assert cli("run", study, "--search", mode, "--repeats", 1)[0] == 0
    for row in results("results/study"):
        lcp = gallery.example1(int(int(row["n"]) ** 0.5), -1)
        tried = (solve_lcp(lcp.M, lcp.q, method=row["method"], omega=k / 5, max_iter=80) for k in range(1, 41))
        best = min((r.iterations, r.residual, r.omega) for r in tried if r.converged)
        assert (int(row["it"]), float(row["omega"])) == (best[0], best[2])
    points = records("results/study", "point")
    assert len(points) == 160 if mode == "exhaustive" else 90 <= len(points) < 120
    assert any(point["status"] == "cut short" for point in points)


def test_against_an_independent_sweep(cli, shared):
    status, output = cli("run", "--tables", 2, 4, "--sizes", 100, 200, "--repeats", 1)
    assert status == 0
    assert "8 of 8 cells match" in output
    columns = "table", "n", "method", "omega", "it"
    expected = {
        tuple(map(row.get, columns)) for row in read_csv(shared / "paper/sweep-optimum.csv") if row["table"] in "24"
    }
    assert {
        tuple(map(row.get, columns)) for row in results("results/paper") if row["omega_source"] == "sweep"
    } == expected


def test_an_optimum_at_the_edge_is_reported(cli, study):
    study.write_text(study.read_text().replace("stop: 30", "stop: 15"))
    output = cli("run", study, "--sizes", 6)[1]
    assert "SSMN, ω = 15.0: the best ω is at the edge" in output
    assert output.count("at the edge") == 1
