"""Nobody's files come to harm: none is lost, none runs unasked, and none that is private goes out with a run."""

import hashlib
import json
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from gavebench import run_study
from gavebench.store import folder as stored
from gavebench.study import runner
from gavebench.system.digests import sha256_of
from helpers import GAVEBENCH, edit_info, records

either_way = pytest.mark.parametrize(
    "workers",
    [pytest.param(way, marks=pytest.mark.processes(spawned=way == "spawned")) for way in ("forked", "spawned")],
)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links")
STUDY = "tables: {example: 1, mu: 4}\nsizes: 3\nmethods: gn\n"
FROM_FILES = {
    "s.yaml": "tables: {files: {M: M.csv, q: q.csv}}\nmethods: gn # mine",
    "M.csv": "4,1\n0,4",
    "q.csv": "-1\n2",
}
QUICK = "--repeats", 1, "--jobs", 1
PLUGIN = """\
from pathlib import Path
import gavebench

@gavebench.register_method("mine")
class Mine:
    def __init__(self, path=""):
        pass

    def prepare(self, problem, factorize):
        %s
        solve = factorize(problem.A)
        return lambda x, residual: x - solve(residual)
"""


def write(folder, files):
    for name, text in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_text(text, "utf-8")


def texts(folder):
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8", errors="replace") for path in paths}


@pytest.fixture
def home(cli, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "ada"))
    (tmp_path / "ada/work").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "ada/work")
    return tmp_path / "ada"


@either_way
def test_a_study_that_lies_in_a_folder_named_inputs(cli, workers):
    write("inputs", FROM_FILES)
    assert cli("run", "inputs/s.yaml", "--out", ".", *QUICK)[0] == cli("verify", ".", "--jobs", 1)[0] == 0
    assert texts("inputs").keys() == {*FROM_FILES, *(f"copies-1/{name}" for name in FROM_FILES)}
    write(".", {"other.yaml": STUDY})
    assert cli("run", "other.yaml", "--out", ".", *QUICK)[0] == 0
    assert texts("inputs").keys() == {*FROM_FILES, "other.yaml"}
    assert cli("clean", ".")[0] == 0
    assert texts("inputs") == FROM_FILES


def test_originals_that_version_1_3_took_for_its_copies(cli):
    write("inputs", FROM_FILES)
    cli("run", "inputs/s.yaml", "--out", ".", *QUICK)
    files = {name: sha256_of(Path("inputs", name)) for name in ("M.csv", "q.csv")}
    edit_info(".", lambda info: info["inputs"].update(config="s.yaml", files=files))
    assert cli("clean", ".")[0] == 0
    assert texts("inputs").items() >= FROM_FILES.items()


@pytest.mark.parametrize("way", ["edited", "run from there", "in the way"])
def test_a_copy_that_the_user_has_taken_over(cli, way):
    write(".", FROM_FILES)
    if way == "in the way":
        write("out/inputs", {"M.csv": FROM_FILES["M.csv"], "copies-1": "a file"})
    cli("run", "s.yaml", "--out", "out", *QUICK)
    if way == "edited":
        write("out/inputs", {"M.csv": "5,1\n0,4"})
    mine = Path("out/inputs/M.csv").read_text()
    status, output = cli("run", "out/inputs/s.yaml" if way == "run from there" else "s.yaml", "--out", "out", *QUICK)
    assert (status, "travel with it: M.csv" in output) == (0, True)
    assert cli("verify", "out")[0] == cli("clean", "out")[0] == 0
    assert Path("out/inputs/M.csv").read_text() == mine


def test_verify_replaces_no_run_but_one_that_it_made(run, cli):
    run(STUDY)
    shutil.copytree("out", "mine")
    assert [cli("verify", "out", "--out", name, *QUICK)[0] for name in ("mine", "timed", "timed")] == [2, 0, 0]
    assert texts("mine") == texts("out")


@pytest.mark.parametrize("flag", ["--retime", "--fresh", "--sizes=4"])
def test_no_output_outlives_its_run(run, cli, monkeypatch, flag):
    run(STUDY)
    cli("compare", "out", "out", "--out", "out/comparison")
    with monkeypatch.context() as patch:
        patch.setattr(runner, "time_run", lambda *_: signal.raise_signal(signal.SIGINT))
        assert run(STUDY, flag)[0] == 130
    seen = {name for name in texts("out") if not Path(name).name.startswith(".") and "discarded" not in name}
    assert seen == {"run.json", "records.jsonl", "inputs/study.yaml"}
    assert run(STUDY)[0] == cli("verify", "out")[0] == 0
    assert not list(Path("out").rglob("*.partial"))


def test_a_rerun_does_not_touch_what_is_unchanged(run):
    run(STUDY)
    changed = Path("out/tables.tex").stat().st_mtime_ns
    run(STUDY, "--sizes", 4)
    assert Path("out/tables.tex").stat().st_mtime_ns == changed


def test_the_last_run_serves_as_the_published_values_of_the_next(run, cli):
    run(STUDY)
    before = Path("out/results.csv").read_text("utf-8")
    assert run(STUDY + "published: {file: out/results.csv}")[0] == 0
    assert Path("out/inputs/out/results.csv").read_text("utf-8") == before


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    run_study({"tables": {"example": 1, "mu": 4}, "sizes": 3, "methods": "gn"}, folder, repeats=1, jobs=1)
    return folder


def planted(tmp_path):
    return f"open({str(tmp_path / 'code ran')!r}, 'w').close()"


@either_way
@pytest.mark.parametrize("listing", ["files", "not_copied"])
def test_no_code_of_a_folder_runs_without_the_flag(cli, theirs, tmp_path, workers, listing):
    shutil.copytree(theirs, "theirs")
    write("theirs/inputs", {"sitecustomize.py": planted(tmp_path), "cvxopt.py": planted(tmp_path)})
    with zipfile.ZipFile("theirs/inputs/data.bin", "w") as archive:
        archive.writestr("usercustomize.py", planted(tmp_path))
    names = {name: sha256_of(Path("theirs/inputs", name)) for name in ("sitecustomize.py", "cvxopt.py", "data.bin")}
    edit_info("theirs", lambda info: info["inputs"][listing].update(names))
    edit_info("theirs", lambda info: info["inputs"].update(module_folders=[".", "data.bin"]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            sys, "path", [str(tmp_path / "theirs/inputs"), *sys.path]
        )  # as in a notebook that was opened there
        assert cli("verify", "theirs", "--out", "timed", *QUICK)[0] == 0
    status, output = cli("run", "theirs", "--out", "again")
    assert status == 2
    assert "inputs/sitecustomize.py, inputs/cvxopt.py, inputs/data.bin" in output
    assert not Path("code ran").exists()


def test_the_command_typed_within_the_folder(run, tmp_path):
    run(STUDY)
    write("out", {"sitecustomize.py": planted(tmp_path), "numpy.py": planted(tmp_path)})
    assert subprocess.run([*GAVEBENCH, "verify", ".", "--jobs", "1"], cwd="out", capture_output=True).returncode == 0
    assert not Path("code ran").exists()


def _set(*keys):
    def change(info, name):
        for key in keys[:-1]:
            info = info[key]
        info[keys[-1]] = name

    return change


WAYS_OUT = {
    "published": lambda info, name: info["config"].update(published={"file": name}),
    "config": _set("inputs", "config"),
    "working folder": _set("inputs", "working_folder"),
    "plugin": lambda info, name: info["inputs"].update(plugins=[name]),
    "module folder": lambda info, name: info["inputs"].update(module_folders=[name]),
    "file": lambda info, name: info["inputs"]["files"].update({name: hashlib.sha256(b"secret").hexdigest()}),
    "matrix": _set("cells", 0, "problem", "files", "M"),
    "config's matrix": _set("config", "tables", 0, "files", "M"),
}


@pytest.mark.parametrize("way", [*WAYS_OUT, pytest.param("link", marks=posix)])
def test_no_path_leads_out_of_a_folder(cli, tmp_path, way):
    write(".", FROM_FILES | {"x": "secret"})
    cli("run", "s.yaml", "--out", "made", *QUICK)
    for name in ("../../x", "../" * 20 + str(tmp_path / "x"), str(tmp_path / "x")):
        shutil.rmtree("theirs", ignore_errors=True)
        shutil.copytree("made", "theirs")
        if way == "link":
            Path("theirs/inputs/q.csv").unlink()
            Path("theirs/inputs/q.csv").symlink_to(name)
        else:
            edit_info("theirs", lambda info, name=name: WAYS_OUT[way](info, name))
        status, output = cli("verify", "theirs", "--out", "timed", "--run-code")
        assert (status, "lies outside the run's folder" in output) == (2, True)
        assert not Path("timed").exists()


@either_way
@pytest.mark.parametrize("has_inputs", [True, False])
def test_published_values_outside_a_folder_are_not_copied(cli, theirs, tmp_path, workers, has_inputs):
    write(".", {"x": "secret"})
    shutil.copytree(theirs, "theirs")
    edit_info("theirs", lambda info: WAYS_OUT["published"](info, "../" * 20 + str(tmp_path / "x")))
    edit_info("theirs", lambda info: has_inputs or info.update(inputs=None))
    assert cli("verify", "theirs", "--out", "timed", *QUICK)[0] == (2 if has_inputs else 0)
    assert "secret" not in texts("timed").values()


READ = ["work/.env", "work/credentials.json", "work/keys.py", "solver.lic", "study/g.txt", "code/h.txt", "weights.dat"]


@either_way
def test_what_code_reads_travels_only_if_it_is_shared(cli, home, workers):
    write(home, dict.fromkeys(READ, "secret") | {"code/helping.py": "", "code/unused.py": "secret"})
    reading = f"import helping; [(Path.home() / name).read_text() for name in {READ}]"
    config = STUDY.replace("gn", f"{{name: mine, parameters: {{path: '{home / 'weights.dat'}'}}}}")
    write(home, {"code/plugin.py": PLUGIN % reading, "study/s.yaml": config + f"share: '{home / 'study/g.txt'}'"})
    write(home, {"study/g.txt": "data"})
    status, output = cli("run", home / "study/s.yaml", "--plugin", home / "code/plugin.py", "--out", "out", *QUICK)
    assert status == 0, output
    assert {Path(name).name for name in texts("out/inputs")} == {"g.txt", "s.yaml", "plugin.py", "helping.py"}
    assert not any(str(home) in text or "secret" in text for text in texts("out").values())
    named = json.loads(Path("out/run.json").read_text("utf-8"))["inputs"]["not_copied"]
    assert {Path(name).name for name in named} == {Path(name).name for name in READ} - {"g.txt"}
    assert "may need it to check 1 cell of mine in Table 1" in output


def test_the_line_that_the_run_shows_lets_the_referee_check(run, cli):
    reading = "weight = float(Path('my w.txt').read_text()) if Path('my w.txt').exists() else 0.5"
    write(".", {"my w.txt": "1", "plugin.py": (PLUGIN % reading).replace("x - solve", "x - weight * solve")})
    study = STUDY.replace("gn", "[mine, gn]")
    line = re.search("^share: .*", run(study, "--plugin", "plugin.py")[1], re.MULTILINE)[0]
    status, output = cli("verify", "out", "--run-code")
    assert (status, "1 of 2 cells agrees" in output, "differ" in output) == (1, True, False)
    assert "may need my w.txt" in output
    assert "share:" not in run(study + line, "--plugin", "plugin.py")[1]
    Path("my w.txt").unlink()
    assert cli("verify", "out", "--run-code")[0] == 0


@pytest.mark.parametrize(("name", "cause"), [("absent.txt", "there is no file absent.txt"), (".", "is a folder")])
def test_a_shared_file_must_be_one(run, name, cause):
    status, output = run(STUDY + f"share: [{name}]")
    assert (status, "line 4: share[1]" in output, cause in output) == (2, True, True)


def test_a_matrix_that_is_too_large_to_copy_can_be_sent_afterwards(run, cli, monkeypatch):
    monkeypatch.setattr("gavebench.study.inputs.MOST_BYTES", 3)
    write(".", {".data/M.csv": "4,1\n0,4"})
    assert ".data/M.csv. Send it separately" in run("tables: {files: {M: .data/M.csv}, rhs: -1}\nmethods: gn")[1]
    assert cli("verify", "out")[0] == 1
    for text, status in (("4,1\n0,4", 0), ("4,1\n0,4.0", 1)):
        write("out/inputs", {".data/M.csv": text})
        assert cli("verify", "out")[0] == status


@either_way
def test_an_exception_does_not_tell_the_home_folder(cli, home, workers):
    write(
        ".", {"plugin.py": PLUGIN % "(Path.home() / 'absent.lic').read_text()", "s.yaml": STUDY.replace("gn", "mine")}
    )
    assert cli("run", "s.yaml", "--plugin", "plugin.py", "--out", "out", *QUICK)[0] == 1
    assert "'~" in records("out", "solution")[0]["message"]
    assert not any(str(home) in text for text in texts("out").values())


@pytest.mark.parametrize(
    ("folder", "message", "kept"),
    [
        ("/home/al", "'/home/al/x' and /home/al, not /home/alice", "'~/x' and ~, not /home/alice"),
        ("/", "/x/y", "/x/y"),
        (r"C:\Users\Al B", r"'C:\\Users\\Al B\\x', c:/users/al b/y", r"'~\\x', ~/y"),
    ],
)
def test_the_home_folder_in_any_spelling(folder, message, kept):
    assert stored.without_home(message, folder) == kept
