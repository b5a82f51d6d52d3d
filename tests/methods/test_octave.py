"""`.m` functions, run by GNU Octave."""

import runpy
import shutil
from pathlib import Path

import psutil
import pytest

import gavebench
from gavebench import InputError, gallery, solve_gave, solve_lcp
from gavebench.methods.octave import end_sessions
from gavebench.methods.octave.calls import names_of
from gavebench.methods.registry import find_method
from helpers import ROOT, results

needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs GNU Octave")
PROBLEM = [[4.0, 1], [0, 3]], None, [4.0, 2]  # x = (1, 1)


@pytest.fixture
def register(tmp_path):
    def write(call, files, **options):
        folder = tmp_path / "José's codes; 100%"
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text.encode("gbk"))
        gavebench.register_octave("f", folder / "f.m", call=call, **options)

    return write


def octaves():
    return [child.pid for child in psutil.Process().children(recursive=True) if "octave" in child.name()]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("[x, it] = f(A', b', tol, x0)", {"tol", "x0"}),
        ("o.tol = 1e-6; o.x0 = b; [x, it] = f(o, 'omega') % tol", set()),
        ("tol = 1e-6; [x, it, omega] = f(tol)", set()),
        ("o.tol = tol^2, x0 = 2 * x0\n[x, it] = f(o, ...\n omega == 1)", {"tol", "x0", "omega"}),
    ],
)
def test_what_a_call_names(call, named):
    assert names_of(call).inputs & {"tol", "x0", "omega"} == named


def test_without_octave_the_message_says_how_to_install_it(register, monkeypatch):
    register("[x, it] = f()", {"f.m": ""})
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=r"Linux.*macOS.*Windows"):
        solve_gave(*PROBLEM, method="f")


@needs_octave
@pytest.mark.parametrize("helper", ["count.m", "private/count.m"])
def test_nothing_survives_a_solve(register, helper):
    main = """function [x, it] = f()
    % 求解
    global g; if isempty(g), g = 0; end; g = g + 1;
    tic; disp(g); fprintf(2, 'a warning'); pause; fclose all;
    x = [1, 1]; it = g + count();
    end"""
    count = "function r = count()\npersistent k; if isempty(k), k = 0; end; k = k + 1; r = k;\nend"
    register("[x, it] = f(); it += exist('left', 'var'); left = 1;", {"f.m": main, helper: count})
    first = solve_gave(*PROBLEM, method="f")
    process = octaves()
    second = solve_gave(*PROBLEM, method="f")
    assert (first.converged, first.iterations, second.iterations) == (True, 2, 2)
    assert octaves() == process
    end_sessions()
    assert octaves() == []


@needs_octave
def test_values_and_failures(register):
    main = """function [z, it] = f(M, z0, lambda, word)
    z = z0; it = issparse(M) + 4 * (lambda / 2);
    switch word
      case 'empty', z = []; it = [];
      case 'error', helper();
      case 'hang', while true, end
      case 'exit', exit(3);
    end
    end"""
    files = {"f.m": main, "helper.m": "function helper()\n\nerror('no luck');\nend"}
    register("[z, it] = f(M, z0, lambda, word)", files, parameters={"lambda": 1, "word": ""})
    lcp = gallery.example1(20, 4)

    def solve(word, **options):
        return solve_lcp(lcp.M, lcp.q, method="f", z0=lcp.solution, parameters={"word": word}, **options)

    assert "returned no x" in solve("empty").message
    with pytest.raises(InputError, match=r"^helper\.m, line 3: no luck, called from f\.m, line 5$"):
        solve("error")
    assert solve("hang", time_limit=0.2).status == "time limit"
    assert octaves() == []
    with pytest.raises(InputError, match="Octave ended"):
        solve("exit")
    result = solve("'); error('run")
    assert (result.converged, result.iterations) == (True, 3)


@needs_octave
def test_the_example_and_what_travels(cli):
    shutil.copytree(ROOT / "examples/octave", ".", dirs_exist_ok=True)
    source = Path("relaxed.m").read_text()
    Path("relaxed.m").write_text(source.replace("it = 0;", "it = feval(['fir', 'st']);  % not unused()"))
    Path("plugin.py").write_text(Path("plugin.py").read_text().replace("1.5", "1.0"))  # that is MN
    Path("first.m").write_text("function it = first()\nit = 0;\nend")
    Path("unused.m").write_text("function unused()\nend")
    command = "run", "study.yaml", "--plugin", "plugin.py", "--out", "out", "--sizes", 10, "--repeats", 1
    assert cli(*command)[0] == 0
    relaxed, mn, _ = results("out")
    assert [relaxed[name] for name in ("omega", "it")] == [mn[name] for name in ("omega", "it")]
    assert float(relaxed["res"]) == pytest.approx(float(mn["res"]), rel=1e-5)
    assert {path.name for path in Path("out/inputs").rglob("*.m")} == {"relaxed.m", "first.m"}

    for name in ("tables/table-1.tex", "setup.tex"):
        text = " ".join(Path("out", name).read_text("utf-8").split())
        assert "own count" in text
        assert "two languages" in text
    assert "a whole solver shows none of its steps" in Path("out/report.md").read_text("utf-8")
    assert not list(Path("out/figures").glob("profile-cpu*"))
    assert "out was made with: --plugin plugin.py" in cli("run", "study.yaml", "--out", "out")[1]

    status, output = cli("verify", "out")
    assert (status, "inputs/first.m" in output) == (1, True)
    assert cli("verify", "out", "--run-code")[0] == 0

    Path("first.m").write_text("function it = first()\nit = 1;\nend")
    assert "first.m changed" in cli(*command)[1]
    assert int(results("out")[0]["it"]) == int(relaxed["it"]) + 1


def write_study(files, call="[x, it] = f(A, b)"):
    """Write a study of f.m in the working folder, and return the command that runs it."""
    plugin = f"import gavebench\ngavebench.register_octave('f', 'f.m', call={call!r})\n"
    study = "tables:\n- {problem: example1, mu: 4, sizes: [3], methods: [f]}\n"
    for name, text in {"plugin.py": plugin, "study.yaml": study, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    return "run", "study.yaml", "--plugin", "plugin.py", "--out", "out", "--repeats", 1


def function(name, body=""):
    return f"function {name}()\n{body}\nend\n"


@needs_octave
@pytest.mark.parametrize(
    ("body", "called"),
    [
        ("addpath('lib'); g(); rmpath('lib');", {"lib/g.m", "lib/private/p.m"}),
        ("old = addpath('lib'); g(); h(); path(old);", {"lib/g.m", "lib/private/p.m", "h.m"}),
        ("old = cd('lib'); h(); cd(old); h();", {"lib/h.m", "h.m"}),
        ("h(); tools.k(); clear functions", {"h.m", "+tools/k.m"}),
        ("addpath lib; g(); clear all", {"lib/g.m", "lib/private/p.m"}),
    ],
)
def test_files_that_octave_has_forgotten_are_reported(register, monkeypatch, tmp_path, body, called):
    names = ["h.m", "unused.m", "+tools/k.m", "@thing/numel.m", "lib/h.m", "lib/unused.m", "lib/private/p.m"]
    files = {name: function(Path(name).stem) for name in names}
    files |= {"f.m": function("f", body), "lib/g.m": function("g", "p();")}
    register("f(); x = [1, 1]; it = 1;", files)
    events = []
    monkeypatch.setattr("sys.audit", lambda *event: events.append(event))
    assert solve_gave(*PROBLEM, method="f").converged
    (folder,) = tmp_path.glob("José*")
    sources = {event[1].relative_to(folder).as_posix() for event in events if event[0] == "gavebench.source"}
    assert sources == {"f.m", *called}


@needs_octave
def test_an_absolute_path_is_pointed_out(cli):
    lib = Path("lib").absolute()
    body = f"% addpath('{lib.parent}')\naddpath('{lib}'); g(); rmpath('{lib}'); disp('/');"
    files = {"f.m": function("f", body), "lib/g.m": function("g")}
    _, output = cli(*write_study(files, "f(); x = b; it = 1;"))
    assert Path("out/inputs/lib/g.m").is_file()
    assert output.count("has the absolute path") == 1
    assert f"f.m has the absolute path {lib}," in " ".join(output.split())


@needs_octave
def test_a_message_has_no_folder_of_this_machine(register):
    body = "error('no data in %s, %s or %s', pwd, fullfile(pwd, 'a.mat'), fullfile(fileparts(pwd), 'data'));"
    register("f()", {"f.m": function("f", body)})
    with pytest.raises(InputError, match=r"no data in \., a\.mat or \.\..data$"):
        solve_gave(*PROBLEM, method="f")


@needs_octave
def test_a_parameter_that_is_never_read_is_refused(register):
    main = "% a function\nfunction f()\nalpha\nend"
    register("f; x = [1, 1]; it = beta;", {"f.m": main}, parameters={"alpha": 1.5, "beta": 1})
    with pytest.raises(InputError, match="never reads alpha, so"):
        solve_gave(*PROBLEM, method="f")


@pytest.mark.parametrize(
    ("call", "script", "own"),
    [
        ("f", "x = x0;\nwhile norm(x) > tol, end", (False, False)),
        ("clc; run('f.m');", "%{\nx0\n%}\ntol = 1e-6; g(tol)", (True, True)),
        ("f;", "if ~exist('tol', 'var'), tol = 1e-6; end\nf", (True, False)),
        ("addpath('lib'); f", "inner % sets x", (False, True)),
        ("f", "% help\nfunction f(x0, tol)\nend", (True, True)),
    ],
)
def test_a_script_is_a_part_of_the_call(register, call, script, own):
    register(call, {"f.m": script, "lib/inner.m": "x = x0;"})
    entry = find_method("f")
    assert (entry.has_own_start, entry.has_own_tol) == own


@needs_octave
def test_plots_do_nothing_and_hide_no_function_of_the_user(register):
    plots = "figure; h = semilogy(1:3); hold on; set(h, 'LineWidth', 2); set(gca, 'FontSize', 9); legend('a'); drawnow;"
    files = {"f.m": function("f", plots + " close all"), "lib/mesh.m": "function n = mesh()\nn = 7;\nend"}
    register("f(); addpath('lib'); x = [1, 1]; it = mesh();", files)
    result = solve_gave(*PROBLEM, method="f")
    assert (result.converged, result.iterations) == (True, 7)


@needs_octave
def test_a_script_outside_the_configs_folder_can_be_verified(cli):
    shutil.copytree(ROOT / "examples/octave", "codes")
    Path("study.yaml").write_text("tables: {example: 2, mu: 4}\nsizes: [3]\nomega: 4\nmethods: [relaxed]\n")
    study = "if __name__ == '__main__':\n    gavebench.run_study('study.yaml', out='out', repeats=1)\n"
    Path("codes/script.py").write_text(Path("codes/plugin.py").read_text() + study)
    runpy.run_path("codes/script.py", run_name="__main__")
    shutil.rmtree("codes")
    status, output = cli("verify", "out", "--run-code")
    assert status == 0, output
