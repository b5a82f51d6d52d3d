"""Other studies as configs: parameters, cases, starts, instances and layouts."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import gavebench
from gavebench import gallery, solve_gave
from helpers import FORMAT_1, INDEPENDENT, ROOT, SLOW_PLUGIN, read_csv, records, results, typeset

RELEASED_COLUMNS = (
    "table,example,mu,n,method,omega_source,omega,it,res,cpu,status,problem,cpu_factorization,cpu_iteration,"
    "cpu_process,samples,spread,noisy,backend,threads,error,complementarity,published_omega,published_it,published_res,"
    "published_cpu,reproduces,message,problem_parameters,parameters,test,relative_residual,instances,solved,ruled_out,"
    "yardstick"
)


def as_printed(row):
    """An exact last step leaves only rounding errors, whose digits depend on the processor."""
    res = float(row["res"])
    return row | {"res": "rounding" if res < 1e-12 else f"{res:.2e}"}


def test_against_an_independent_implementation(cli):
    assert cli("run", INDEPENDENT / "splittings.yaml", "--repeats", 1)[0] == 0
    ours = list(map(as_printed, results("results/splittings")))
    expected = list(map(as_printed, read_csv(INDEPENDENT / "splittings-expected.csv")))
    assert [{name: row[name] for name in expected[0]} for row in ours] == expected


@pytest.mark.slow
@pytest.mark.renders
def test_layouts_instances_and_marks(cli):
    Path("study.yaml").write_text("""\
tables:
  - problem: random-ave
    parameters: {seed: 4}
    instances: 6
    sizes: 4
    methods: [{name: rgn, parameters: {theta: [0.5, 1]}}]
  - problem: tridiagonal-ave
    parameters: {diagonal: [4, 5]}
    layout: transposed
    start: {random: [-1, 1], seed: 2}
    stopping: {test: step, tol: 1e-5}
    methods: [gn, {name: mn, omega: 1e9}]
  - problem: tridiagonal-ave
    layout: parameter
    rows: alpha
    methods: [gn, {name: nsor, omega: [0, 1], parameters: {alpha: [0.5, 1, 9]}}]
sizes: 9
stopping: {max_iter: 60}
bold: true
""")
    status, output = cli("run", "study.yaml", "--repeats", 1)
    run, tables = gavebench.load_run("results/study"), Path("results/study/tables")

    def solved(theta):
        problems = (gallery.random_ave(4, seed) for seed in range(4, 10))
        found = (solve_gave(p.A, None, p.b, method="rgn", parameters={"theta": theta}, max_iter=60) for p in problems)
        return [result.iterations for result in found if result.converged]

    steps = min(map(solved, (0.5, 1)), key=lambda steps: (-len(steps), np.mean(steps)))
    assert list(run.results.loc[0, ["it", "solved", "instances"]]) == [pytest.approx(np.mean(steps)), len(steps), 6]
    assert status == 1  # for the two cells that are marked
    assert list(run.results.columns) == list(results("results/study")[0])
    assert ",".join(run.results.columns).startswith(RELEASED_COLUMNS)

    transposed = read_csv(tables / "table-2.csv")
    assert [(row["Case"], row["MN IT"], row["MN RES"][-1]) for row in transposed] == [
        ("diagonal = 4", "1", "†"),
        ("diagonal = 5", "1", "†"),
    ]
    assert "In 2 the stopping test was met far from a solution" in output
    markdown = (tables / "table-2.md").read_text("utf-8")
    assert "**3**" in markdown
    assert "**1**" not in markdown
    by_alpha = {row["alpha"]: row["NSOR n = 9"] for row in read_csv(tables / "table-3.csv")}
    ave = gallery.tridiagonal_ave(9)
    least = [solve_gave(ave.A, None, ave.b, method="nsor", parameters={"omega": [0, 1], "alpha": a}) for a in (0.5, 1)]
    assert by_alpha == {
        "0.5": str(least[0].iterations),
        "1": str(least[1].iterations),
        "9": "– (step limit)",
        "any": "",
    }
    typeset(tables.parent / "tables.tex")


def test_a_plugin_takes_a_built_in_name(cli, study):
    Path("p.py").write_text(SLOW_PLUGIN.replace('"slow"', '"dr"'))
    output = cli("list", "--plugin", "p.py")[1]
    assert output.count("takes the place of the built-in") == 1
    assert "Douglas" not in output
    output = cli("list")[1]
    assert all(text in output for text in ("Douglas", "alpha=1.0", "sigma_min", "‖min(z, Mz + q)‖₂"))


def test_format_1_loads_whole_and_is_left_as_it_is(cli):
    shutil.copytree(FORMAT_1, "old")
    assert cli("report", "old")[0] == 0
    run = gavebench.load_run("old")
    for kind, frame in (("point", run.points), ("sample", run.samples)):
        stored = sorted(records(FORMAT_1, kind), key=lambda record: record["cell"])
        names = [name for name in stored[0] if name != "kind"]
        assert frame[names].to_dict("records") == [{name: record[name] for name in names} for record in stored]
    assert list(run.results["published_res"]) == [
        5.77e-08,
        5.77e-08,
        *[float(read_csv(ROOT / "configs/published.csv")[25]["res"])] * 2,
    ]
    assert all(
        Path("old", name).read_bytes() == (FORMAT_1 / name).read_bytes() for name in ("records.jsonl", "run.json")
    )
