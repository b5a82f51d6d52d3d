"""The values that a paper prints, as they are read and matched to cells."""

import shutil
from pathlib import Path

import pytest

from gavebench import load_run
from gavebench.config.loading import load_config
from gavebench.planning.plan import make_plan
from helpers import read_csv, records

STUDY = "tables: {example: 1, mu: 4}\nsizes: [10, 12]\nomega: 5\nmethods: [mn, gn]\npublished: {file: printed.csv}\n"
MODULUS = """\
tables: {example: 1, mu: 4}
sizes: [10, 20, 30]
methods: [{name: modulus, omega: 6.5}]
start: [1, 0]
stopping: {test: step, tol: 1e-5}
timing: {repeats: 1}
published: {file: printed.csv}
"""


@pytest.mark.parametrize(
    ("printed", "change", "status", "text"),
    [
        ("n,method,it\n100,GN,2", "", 0, "Reproduced: 1 of 1"),
        ("n,method,gamma,it\n100,GN,7,2", "", 1, "GN has no gamma"),
        ("n,method,depth,it\n100,GN,7,2", "", 1, "GN has no depth"),
        ("n,method,it\n100,GN,999", "stopping: {tol: 1e-6}", 1, "the paper has IT 999"),
        ("n,method,it\n100,GN,2\n400,GN,2\n900,GN,2", "", 0, "Not judged: 2 more of the 3 printed rows"),
        ("n,method,it\n150,GN,2", "", 0, "the nearest is Table 1, n = 12², GN"),
        ("n,method,it\n100,GN,2\n100,IGN,5", "", 1, "list it in published.other_methods"),
        ("n,method,it\n100,GN,3\n144,GN,3", "", 1, "all 2 printed IT differ from ours by +1"),
    ],
)
def test_verdicts(run, printed, change, status, text):
    found, output = run(STUDY + change, printed=printed)
    assert found == status, output
    assert text in output, output
    assert ("The exit status is 1" in output) == (status == 1), output


@pytest.mark.parametrize("key", ["it_offset: 1", "it_offset: {GN: 1}"])
def test_an_offset_and_a_rival_that_is_not_run(run, key):
    config = STUDY.replace("printed.csv", f"printed.csv, {key}, other_methods: IGN")
    status, output = run(config, printed="n,method,it\n100,GN,3\n100,IGN,5")
    assert status == 0
    assert "Reproduced: 1 of 1" in output
    assert "Not judged: 1 more" in output


def test_may_fail_excuses_failures_alone(run):
    config = "tables: {example: 1, mu: -4}\nsizes: 5\nmethods: [{name: picard, may_fail: true}]"
    assert run(config)[0] == 0
    assert run(config.replace("true", "false"))[0] == 1


def test_the_nearest_cell_is_sought_in_the_rows_own_table(run):
    config = STUDY.replace("{example: 1, mu: 4}", "[{example: 1, mu: 4}, {example: 2, mu: 4}]")
    assert "the nearest is Table 2, n = 10², GN" in run(config, printed="table,n,method,it\n2,99,GN,2")[1]


def test_a_printed_fraction_and_a_thousands_separator(run):
    config = "tables: {problem: random-ave}\nsizes: 4\ninstances: 100\nmethods: gn\npublished: {file: printed.csv}"
    run(config, printed='n,method,it,solved\n4,GN,"1,200",0.99')
    assert records("out")
    (printed,) = load_run("out").results.query("omega_source == 'published'")["published_it"]
    assert printed == 1200
    assert "99" in Path("out/report.md").read_text("utf-8").replace("0.99", "")


def test_another_studys_printed_values(cli, shared):
    sizes = sorted({int(int(row["n"]) ** 0.5) for row in read_csv(shared / "studies/modulus-printed.csv")})
    Path("study.yaml").write_text(MODULUS.replace("[10, 20, 30]", str(sizes)))
    shutil.copy(shared / "studies/modulus-printed.csv", "printed.csv")
    status, output = cli("run", "study.yaml")
    assert status == 0
    assert "33 of 33 cells match the paper's IT at the published ω" in output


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
