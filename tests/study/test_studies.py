"""Other studies as configs: parameters, cases, starts, instances, layouts and printed values."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gavebench
from gavebench import gallery, solve_gave
from gavebench.config.loading import load_config
from gavebench.planning.plan import make_plan
from gavebench.results.published import rounds_to
from helpers import FORMAT_1, INDEPENDENT, ROOT, SLOW_PLUGIN, read_csv, records, results, typeset

RELEASED_COLUMNS = (
    "table,example,mu,n,method,omega_source,omega,it,res,cpu,status,problem,cpu_factorization,cpu_iteration,"
    "cpu_process,samples,spread,noisy,backend,threads,error,complementarity,published_omega,published_it,published_res,"
    "published_cpu,reproduces,message,problem_parameters,parameters,test,relative_residual,instances,solved,ruled_out,"
    "yardstick"
)
MODULUS = """\
tables: {example: 1, mu: 4}
sizes: [10, 20, 30]
methods: [{name: modulus, omega: 6.5}]
start: [1, 0]
stopping: {test: step, tol: 1e-5}
timing: {repeats: 1}
published: {file: printed.csv}
"""


def test_against_an_independent_implementation(cli):
    assert cli("run", INDEPENDENT / "splittings.yaml", "--repeats", 1)[0] == 0
    ours = [row | {"res": f"{float(row['res']):.2e}"} for row in results("results/splittings")]
    expected = read_csv(INDEPENDENT / "splittings-expected.csv")
    assert [{name: row[name] for name in expected[0]} for row in ours] == expected


def test_another_studys_printed_values(cli, shared):
    sizes = sorted({int(int(row["n"]) ** 0.5) for row in read_csv(shared / "studies/modulus-printed.csv")})
    Path("study.yaml").write_text(MODULUS.replace("[10, 20, 30]", str(sizes)))
    shutil.copy(shared / "studies/modulus-printed.csv", "printed.csv")
    status, output = cli("run", "study.yaml")
    assert status == 0
    assert "33 of 33 cells match the paper's IT at the published ω" in output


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


def printed(tmp_path, content, config=MODULUS):
    (tmp_path / "study.yaml").write_text(config)
    (tmp_path / "printed.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return make_plan(load_config(tmp_path / "study.yaml"))


@pytest.mark.parametrize(
    "content",
    [
        "table,n,method,omega,it,res\n1,100,modulus,6.5,11,8.3e-08",
        "Tabelle für MM\nsep=;\n\nn;Method;omega;IT;RES;CPU (s)\n100;MM;6,5;11;8,3E-08;\n;;;;;\n".encode("cp1252"),
        "n\tω_exp\tIter\tRES\r\n10²\t6.5\t11\t8.3×10⁻⁸\r\n".encode("utf-16"),
        'n,parameters,it,res,cpu\n100,omega=6.5,11,"8,3e-8",-',
    ],
)
def test_printed_values_as_people_type_them(tmp_path, content):
    plan = printed(tmp_path, content)
    (row,) = plan.cells[0].published
    assert row.parameters == {"omega": 6.5}
    assert row.it == "11"
    assert float(row.res) == 8.3e-8
    assert row.cpu is None
    assert plan.matches.notes == []


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("", "holds no printed values"),
        ("n,method,it\n", "holds no printed values"),
        (
            "n,method,it\n400,modu-lus,11",
            "line 2 (n = 400, modu-lus) matches no cell; the nearest is Table 1, n = 20², MM",
        ),
        ("method,it\nMM,11", "fits 3 cells"),
        ("n,it,colour\n100,11,red", "column colour"),
    ],
)
def test_no_printed_row_is_dropped_in_silence(tmp_path, content, note):
    assert note in " ".join(printed(tmp_path, content).matches.notes)


def test_printed_failures_and_misspelt_methods(cli, tmp_path):
    printed(tmp_path, "n,method,omega,it\n100,MM,6.5,11\n100,MM,0.001,Fail\n100,modulos,6,11")
    status, output = cli("run", "study.yaml", "--sizes", 10)
    assert status == 1
    assert "2 of 2 cells match" in output
    assert "modulos" in output.partition("Verdict")[2]


@given(st.floats(1e-12, 1e3), st.integers(0, 5), st.sampled_from("ef"))
def test_a_value_reproduces_at_the_digits_printed(value, digits, form):
    assert rounds_to(value, f"{value:.{digits}{form}}")
    assert not rounds_to(value, f"{value * 1.001 + 2 * (10**-digits if form == 'f' else value):.{digits}{form}}")


def test_a_plugin_takes_a_built_in_name(cli, study):
    Path("p.py").write_text(SLOW_PLUGIN.replace('"slow"', '"dr"'))
    output = cli("list", "--plugin", "p.py")[1]
    assert output.count("takes the place of the built-in") == 1
    assert "Douglas" not in output
    output = cli("list")[1]
    assert all(text in output for text in ("Douglas", "alpha=1.0", "sigma_min", "‖min(z, Mz + q)‖₂"))


@pytest.mark.parametrize("name", ["splittings", "modulus", "random"])
def test_the_shipped_examples_make_a_plan(name):
    assert len(make_plan(load_config(ROOT / f"configs/{name}.yaml")).cells) >= 15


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
