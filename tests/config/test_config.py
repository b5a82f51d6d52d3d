import pytest

from gavebench import InputError
from gavebench.config.loading import load_config
from gavebench.config.selection import Selection
from gavebench.parameters.grids import grid_values
from gavebench.planning.plan import make_plan
from helpers import ROOT

CLEAN = """\
tables:
  - {example: 1, mu: -4}
sizes: [100]
methods: [SSMN]
stopping:
  tol: 1.0e-7
"""


def plan_of(folder, content):
    path = folder / "study.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return make_plan(load_config(path))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("1.0e-7", tol) for tol in ("1e-7", "1E-07", '"1e-7"', "1e−7", "1d-7")),
        *(CLEAN.replace("[100]", size) for size in ("100", "100^2", "[100²]", "0100", "100, 100", "1e2")),
        *(CLEAN.replace("-4", mu) for mu in ("−4", "–4", "-4.0")),
        *(CLEAN.replace("[SSMN]", method) for method in ("ssmn", "[{name: Ssmn}]")),
        CLEAN.replace("\n  - {", " {"),
        CLEAN.replace("example: 1, mu: -4", "problem: example1, parameters: {mu: -4}"),
        CLEAN.replace("{example: 1,", "{<<: {example: 1, mu: 0},"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  ", "\xa0\xa0"),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le")),
        ("# für µ\n" + CLEAN).encode("cp1252"),
    ],
)
def test_ordinary_forms_mean_the_same(tmp_path, content):
    assert plan_of(tmp_path, content).cells == plan_of(tmp_path, CLEAN).cells


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("just words", "key: value"),
        (CLEAN + "sizes: [3]", "line 7: duplicate key 'sizes', first given on line 3"),
        (CLEAN.replace("  tol", "\ttol"), "line 6: a tab"),
        (CLEAN.replace("tables", "tabels"), "line 1: tabels: unknown key; did you mean 'tables'"),
        (CLEAN.replace("tol", "toll"), "line 6: stopping.toll: unknown key; did you mean 'tol'"),
        (CLEAN + "omega: {steps: 1}", "line 7: omega.steps: unknown key; did you mean 'step'"),
        (CLEAN + "omega: {start: 3, stop: 1}", "line 7: omega: stop"),
        (CLEAN + "omega: -1", "line 7: omega: must be greater"),
        (CLEAN + "backend: cholmd", "line 7: backend: .*'cholmod'"),
        (CLEAN + "published: {file: none.csv}", "line 7: published.file: .*none.csv"),
        (CLEAN + "title: !!python/object/apply:os.getcwd []", "line 7: the tag"),
        ((CLEAN + "title: für").encode("cp1252"), "line 7: this is not UTF-8"),
        (CLEAN.replace("1.0e-7", "0,001"), "line 6: stopping.tol: '0,001' is not a number"),
        (CLEAN.replace("1.0e-7", ".nan"), "line 6: stopping.tol"),
        (CLEAN.replace("[100]", "[10.5]"), r"line 3: sizes\[1\]"),
        (CLEAN.replace("[100]", "[100"), "line 4: .*from line 3"),
        (CLEAN.replace("sizes: [100]\n", ""), "sizes is missing"),
        (CLEAN.replace("SSMN", "SSNM"), "line 4: .*did you mean 'ssmn'"),
        (CLEAN.replace("SSMN", "MN, mn"), "listed twice"),
        (CLEAN.replace("SSMN", "{name: GN, omega: 1}"), "GN has no omega"),
        (CLEAN.replace("SSMN", "{name: dr, parameters: {gama: 1}}"), "line 4: .*no gama; its parameters are gamma"),
        (CLEAN.replace("SSMN", "{name: mj, parameters: {shift: diagonal}}"), "line 4: .*zero in row 1"),
        (CLEAN.replace("SSMN", "mgs").replace("example: 1", "problem: example1-ave"), "line 4: .*needs an LCP"),
        (CLEAN.replace("example: 1, mu: -4", "problem: obstacle") + "  test: error", "line 7: .*known solution"),
        (
            CLEAN.replace("SSMN", "{name: nsor, parameters: {alpha: {start: 1, stop: 2, step: 0.001}}}"),
            "300,300 points",
        ),
        (CLEAN.replace("mu: -4", "mu: -4, instances: 3"), "line 2: .*takes no seed"),
        *(
            (
                CLEAN.replace(
                    "SSMN",
                    f"{{name: nsor, omega: {{formula: '{formula}'}}, parameters: {{alpha: {{formula: omega}}}}}}",
                ),
                f"line 4: .*{cause}",
            )
            for formula, cause in {
                "alpha": "circle",
                "9^9^9": "too large",
                "n^1e9": "too large",
                '__import__("os")': "not allowed",
                "n.real": "not allowed",
                "1 if n else 2": "not allowed",
                "sqrt(1, 2)": "one argument",
                "2 +": "cannot read",
            }.items()
        ),
        (CLEAN + "omega: {formula: 2 * lamda_min}", "unknown name 'lamda_min'.*'lambda_min'"),
        (CLEAN.replace("mu: -4", "mu: -4, solution: [1, -1]"), "line 2: .*negative entries"),
        (CLEAN.replace("mu: -4", "mu: -4, solution: {normal: [0, 1]}"), "line 2: .*negative entries"),
        (CLEAN.replace("mu: -4", "mu: -4, solution: 1, rhs: 1"), "line 2: .*not both"),
        (CLEAN.replace("SSMN", "ggs"), "line 4: .*row 1 fails"),
        (
            CLEAN.replace("SSMN", "{name: mn, parameters: {shift: mhat}}").replace(
                "example: 1, mu: -4", "problem: obstacle"
            ),
            "mhat needs",
        ),
        (CLEAN.replace("example: 1", "problem: example1-ave") + "start: {z: 1}", "needs an LCP"),
        (CLEAN.replace("SSMN", "mine"), r"unknown method 'mine'.*\n.*--plugin"),
        (CLEAN + "figures: {width: 8.4}", "line 7: figures.width: .*with a unit"),
        *(
            (CLEAN.replace("SSMN", f"{{name: mn, math: '{math}'}}"), "line 4: .*math")
            for math in (r"\input{x}", r"\text{\input{x}}", "a$ $b", r"\frac{a}", "a % b", "x^^5c", "{a", r"\def\a{}")
        ),
        (CLEAN + "start: {random: [2, 1]}", "line 7: start: the range ends"),
        (CLEAN.replace(", mu: -4", ""), "line 2: .*'mu'"),
        (CLEAN.replace("example: 1, mu: -4", "problem: example1, parameters: {mu: big}"), "line 2: .*example1"),
        (CLEAN.replace("example: 1, mu: -4", "files: {M: no.mtx, q: no.mtx}"), "line 2: .*no.mtx: cannot be read"),
    ],
)
def test_errors_name_the_file_the_line_and_the_key(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"study\.yaml: .*{message}"):
        plan_of(tmp_path, content)


def test_the_papers_config():
    source = load_config(ROOT / "configs/paper.yaml")
    cells = make_plan(source).cells
    assert len(cells) == sum(len(cell.published) for cell in cells) == 60
    assert cells[0].choices() == [{"omega": k / 10} for k in range(1, 301)]
    assert [cell.published for cell in make_plan(source, Selection(tables=[4], sizes=[30])).cells] == [[], []]
    assert len(make_plan(load_config(ROOT / "configs/baselines.yaml")).cells) == 6 * 2 * 8


@pytest.mark.parametrize(("old", "new", "replayed"), [("mu: -4", "mu: -3", 40), ("tol: 1.0e-7  #", "tol: 1e-9 #", 0)])
def test_a_changed_copy_replays_only_what_was_published(tmp_path, old, new, replayed):
    text = (ROOT / "configs/paper.yaml").read_text("utf-8").replace(old, new)
    with pytest.raises(InputError, match="gavebench config --out FILE"):
        plan_of(tmp_path, text)
    (tmp_path / "published.csv").write_bytes((ROOT / "configs/published.csv").read_bytes())
    plan = plan_of(tmp_path, text)
    assert sum(len(cell.published) for cell in plan.cells) == replayed


@pytest.mark.parametrize("grid", ["0.5:0.5:2", "[0.5:0.5:2]", "'0.5 : 0.5 : 2'"])
def test_matlabs_ranges(tmp_path, grid):
    assert [choice["omega"] for choice in plan_of(tmp_path, f"{CLEAN}omega: {grid}").cells[0].choices()] == [
        0.5,
        1,
        1.5,
        2,
    ]


def test_a_grid_ends_at_or_before_its_stop():
    assert grid_values(0, 0.3, 0.1) == [0, 0.1, 0.2, 0.3]
    assert grid_values(1, 2, 0.4) == [1, 1.4, 1.8]


@pytest.mark.parametrize("depth", [25, 300, 450, 2000])
@pytest.mark.parametrize("key", ["title:", "omega:\n formula:", "figures:\n width:"])
def test_any_depth_of_nesting_is_refused_with_its_line(tmp_path, key, depth):
    with pytest.raises(InputError, match=r"study\.yaml: line [789]: "):
        plan_of(tmp_path, f"{CLEAN}{key}\n  {'- ' * depth}1")


def test_a_dictionary_that_holds_itself_is_refused():
    config = {"tables": []}
    config["tables"].append(config)
    with pytest.raises(InputError, match=r"config: .*holds itself"):
        load_config(config)
