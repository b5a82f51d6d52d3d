"""gavebench replaces or removes only bytes that it can show it wrote."""

import ast
import io
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from gavebench import load_run
from helpers import NO_DRAWING, ROOT, records

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links")
STUDY = "tables: [{example: 1, mu: 4}, {example: 2, mu: 4}]\nsizes: 3\nomega: [4, 5]\nmethods: [mn, gn]\n"
ONE_TABLE = STUDY.replace(", {example: 2, mu: 4}", "")


def plant(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def contents(folder):
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def edited(folder):
    """What was moved, by its former name."""
    return {name.partition("/")[2]: data for name, data in contents(Path(folder, "edited")).items()}


def copy_without_hidden_files(source, target):
    shutil.copytree(source, target, symlinks=True, ignore=shutil.ignore_patterns(".*"))


@pytest.mark.parametrize("command", ["run", "report", "clean"])
def test_an_edited_output_is_moved_and_named_in_one_line(run, cli, command):
    run(ONE_TABLE)
    cli("compare", "out", "out", "--out", "out/comparison")
    names = ["setup.tex", "tables/table-1.tex", "report.md"]
    for name in [*names, "comparison/notes.csv"]:
        plant(f"out/{name}")
    Path("out/results.csv").write_bytes(Path("out/results.csv").read_bytes().replace(b"\n", b"\r\n"))
    status, output = run(ONE_TABLE) if command == "run" else cli(command, "out")
    assert (status, output.count("Moved to")) == (0, 1)
    assert edited("out") == dict.fromkeys(names, b"mine")
    assert Path("out/comparison/notes.csv").read_text() == "mine"
    assert Path("out/comparison/overall.csv").exists() == (command == "report")
    if command == "clean":
        assert {name.partition("/")[0] for name in contents("out")} == {"edited", "comparison"}
        assert run(ONE_TABLE)[0] == 0
    assert "tabular" in Path("out/tables/table-1.tex").read_text()


def test_no_name_in_edited_is_used_twice(run, cli):
    run(ONE_TABLE)
    for text in "abc":
        plant("out/setup.tex", text)
        cli("report", "out")
    assert sorted(contents("out/edited").values()) == [b"a", b"b", b"c"]


@pytest.mark.parametrize("command", ["run", "report", "clean"])
def test_a_copy_without_the_hidden_files(run, cli, command):
    run(STUDY)
    Path("out").rename("first")
    copy_without_hidden_files("first", "out")
    plant("out/tables/table-7.tex")
    plant("out/setup.tex")
    assert (run(ONE_TABLE) if command == "run" else cli(command, "out"))[0] == 0
    assert Path("out/tables/table-7.tex").read_text() == "mine"
    assert edited("out") == {"setup.tex": b"mine"}
    assert Path("out/tables/table-2.tex").exists() == (command == "report")


def test_no_stale_comparison_stays_in_such_a_copy(run, cli):
    run(ONE_TABLE)
    cli("compare", "out", "out", "--out", "out/comparison")
    Path("out").rename("first")
    copy_without_hidden_files("first", "out")
    plant("out/comparison/notes.csv")
    run(STUDY)
    assert contents("out/comparison") == {"notes.csv": b"mine"}
    assert "comparison/machines.tex" in edited("out")


@pytest.mark.parametrize("name", ["figures/profile-cpu.svg", "figures/sweep-1-mu-4.pdf", "Setup.tex", "tables"])
def test_a_first_run_refuses_a_file_in_its_way(run, name):
    plant(f"out/{name}")
    status, output = run(ONE_TABLE)
    assert (status, Path(name).name in output) == (2, True)
    assert contents("out") == {name: b"mine"}


def test_a_comparison_replaces_only_its_own_files(run, cli):
    run(ONE_TABLE)
    for name in ("machines.tex", "overall.csv", "ratios.pdf"):
        plant(f"ms/{name}")
        assert cli("compare", "out", "out", "--out", "ms")[0] == 2
        assert contents("ms") == {name: b"mine"}
        Path("ms", name).unlink()
    assert cli("compare", "out", "out", "--out", "ms")[0] == 0
    plant("ms/machines.tex")
    assert cli("compare", "out", "out", "out", "--out", "ms")[0] == 0
    assert edited("ms") == {"machines.tex": b"mine"}


@posix
@pytest.mark.parametrize("name", ["tables/table-1.tex", "figures", "records.jsonl", "inputs", "edited"])
def test_a_link_that_leads_out_is_refused_before_any_work(run, cli, name):
    run(ONE_TABLE)
    if Path("out", name).exists():
        Path("out", name).rename("outside")
    Path("out", name).symlink_to(Path("outside").absolute())
    before = contents("out")
    for status, output in (run(ONE_TABLE, "--fresh"), cli("report", "out"), cli("clean", "out")):
        assert (status, "is a link that leads out" in output) == (2, True)
    assert contents("out") == before


def test_another_name_of_a_file_keeps_its_content(run):
    run(ONE_TABLE)
    shutil.copytree("out", "snapshot", copy_function=os.link)
    before = contents("snapshot")
    run(STUDY)
    assert contents("snapshot") == before


def test_each_run_that_is_set_aside_stays_until_clean(run, cli):
    run(STUDY)
    whole = records("out")
    for _ in range(3):
        run(STUDY, "--fresh", "--tables", 1)
    assert records("out/discarded/earlier-1") == whole
    assert set(load_run("out/discarded").results["table"]) == {1}
    cli("clean", "out")
    assert not list(Path("out").iterdir())


@pytest.mark.parametrize("name", ["plugin.py", "helping.py"])
def test_solve_does_not_write_over_its_code(cli, name):
    for file, text in {"plugin.py": "import helping", "helping.py": "# mine", "M.txt": "4", "q.txt": "-1"}.items():
        plant(file, text)
    before = contents(".")
    assert cli("solve", "--M", "M.txt", "--q", "q.txt", "--plugin", "plugin.py", "--out", name)[0] == 2
    assert contents(".") == before


def test_a_config_is_written_with_its_published_values(cli):
    assert cli("config", "--out", "a/study.yaml")[0] == cli("config", "--out", "a/second.yaml")[0] == 0
    assert Path("a/published.csv").read_bytes() == (ROOT / "configs/published.csv").read_bytes()
    plant("b/published.csv")
    assert cli("config", "--out", "b/study.yaml")[0] == 2
    assert contents("b") == {"published.csv": b"mine"}


def test_a_closed_pipe_does_not_stop_the_run(tmp_path):
    plugin = "import gavebench\n@gavebench.register_method('loud')\nclass Loud:\n    def prepare(self, p, factorize):\n"
    plant(tmp_path / "loud.py", plugin + "        print('ready')\n        return lambda x, r: x - factorize(p.A)(r)")
    plant(tmp_path / "s.yaml", "tables: {example: 1, mu: 4}\nsizes: 3\nmethods: loud")
    code = NO_DRAWING + "from gavebench.cli import main; sys.exit(main())"
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", code, "run", "s.yaml", "--plugin", "loud.py", "--repeats", "1", "--jobs", "1"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert (tmp_path / "results/s/report.html").exists()


CHANGING = {"write_text", "write_bytes", "unlink", "rmdir", "removedirs", "rmtree", "truncate", "touch", "rename"}
CHANGING |= {"copyfile", "copytree", "move", "symlink_to", "hardlink_to", "to_csv", "savetxt", "savez", "mmwrite"}


def changes_a_file(call):
    name = ast.unparse(call.func)
    modes = [each.value for each in [*call.args, *(k.value for k in call.keywords)] if isinstance(each, ast.Constant)]
    if name.rpartition(".")[2] == "open":
        return any(isinstance(mode, str) and len(mode) < 4 and set(mode) & set("wax+") for mode in modes)
    is_path_replace = name.endswith(".replace") and len(call.args) == 1 and not call.keywords
    return is_path_replace or name in ("os.remove", "os.replace") or ("." in name and name.split(".")[-1] in CHANGING)


def test_every_write_and_removal_goes_through_the_one_rule():
    package, changing, importing = ROOT / "bench/gavebench", set(), set()
    for path in package.rglob("*.py"):
        name = path.relative_to(package).as_posix()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and changes_a_file(node):
                changing.add(name)
            if isinstance(node, ast.Import | ast.ImportFrom) and "saving" in ast.unparse(node):
                importing.add(name)
    assert importing == {"system/ownership.py"}
    assert changing == {"system/ownership.py", "system/saving.py", "store/locking.py"}  # the last has its lock alone


PLUGIN = """\
from pathlib import Path
import gavebench

@gavebench.register_method("mine")
class Mine:
    def prepare(self, problem, factorize):
        Path("licence.txt").exists() and Path("licence.txt").read_text()
        solve = factorize(problem.A)
        return lambda x, residual: x - solve(residual)
"""
NEW_NAMES = ["tables/table-7.tex", "tables/table-2.csv", "figures/profile-cpu.svg", "figures/cpu-1.pdf", "setup.tex"]
NEW_NAMES += ["comparison/machines.tex", "comparison/ratios.pdf", "inputs/study.yaml", "inputs/ws.mat", "notes.txt"]
NEW_NAMES += ["discarded/setup.tex", "superseded/earlier-1/notes.txt", "edited/setup.tex", "machines.tex"]
PRIVATE = 987654321.25


class User:
    """Plants marked bytes, and types commands."""

    def __init__(self, cli, seed):
        self.cli, self.rng, self.marks, self.outside = cli, random.Random(seed), [], {}
        self.folder = "run-0"
        matrix, vector = np.array([[4.0, 1], [0, 4]]), np.array([-1.0, 2])
        scipy.io.savemat("ws.mat", {"M": matrix, "q": vector, "salary": PRIVATE, "note": "private"})
        plant("licence.txt", "private")
        plant("plugin.py", PLUGIN)

    def mark(self):
        self.marks.append(f"mark-{len(self.marks)}-".encode())
        return self.marks[-1]

    def run(self):
        tables = ["{files: {M: 'ws.mat:M', q: 'ws.mat:q'}}", "{example: 1, mu: 4}"][: self.rng.randint(1, 2)]
        tol = self.rng.choice([1e-6, 1e-7])
        plant("study.yaml", f"tables: [{', '.join(tables)}]\nsizes: 3\nmethods: [mine, gn]\nstopping: {{tol: {tol}}}")
        flags = self.rng.choice([[], [], ["--fresh"], ["--fresh", "--tables", 1]])
        return self.cli("run", "study.yaml", "--plugin", "plugin.py", "--out", self.folder, "--repeats", 1, *flags)

    def command(self):
        here = self.folder
        others = [
            ["report", here],
            ["clean", here],
            ["compare", here, here, "--out", self.rng.choice([f"{here}/comparison", "ms", here])],
            ["verify", here, "--run-code", "--out", "timed", "--repeats", 1],
        ]
        status, output = self.run() if self.rng.random() < 0.4 else self.cli(*self.rng.choice(others))
        assert status in (0, 1, 2), output

    def meddle(self):
        folder = Path(self.rng.choice([self.folder, self.folder, "timed", "ms"]))
        present = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
        present = [path for path in present if path.name not in ("run.json", "records.jsonl")]
        new = folder / self.rng.choice(NEW_NAMES)
        action = self.rng.choice(["edit", "edit", "new", "new", "link", "copy"])
        if action == "edit" and present:
            with (path := self.rng.choice(present)).open("ab") as stream:
                stream.write(self.mark())
            self.outside = {
                name: name.read_bytes() if name.samefile(path) else data for name, data in self.outside.items()
            }
        elif action == "new" and not os.path.lexists(new):
            plant(new, self.mark().decode())
        elif action == "link" and present and sys.platform != "win32":
            target = Path(f"outside-{len(self.marks)}").absolute()
            path = self.rng.choice(present)
            target.write_bytes(path.read_bytes() + self.mark() * self.rng.randint(1, 2))
            path.unlink()
            self.rng.choice([path.symlink_to, path.hardlink_to, path.hardlink_to])(target)
            self.outside[target] = target.read_bytes()
        elif action == "copy" and Path(self.folder).exists():
            copy_without_hidden_files(self.folder, f"{self.folder}+")
            self.folder += "+"


def unpacked(name, data):
    if name.endswith(".mat") and data.startswith(b"MATLAB") and b"mark-" not in data:
        stream = io.BytesIO()
        variables = {key: value for key, value in scipy.io.loadmat(io.BytesIO(data)).items() if key[0] != "_"}
        scipy.io.savemat(stream, variables)
        return stream.getvalue()
    return data


def count_marks(marks):
    everything = b"".join(contents(".").values())
    return {mark: everything.count(mark) for mark in marks}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 3))))
def test_no_marked_byte_is_lost_and_none_that_is_private_travels(cli, seed):
    user = User(cli, seed)
    assert user.run()[0] == 0
    for _ in range(8):
        for _ in range(3):
            user.meddle()
        before = count_marks(user.marks)
        user.command()
        after = count_marks(user.marks)
        assert [mark for mark in user.marks if after[mark] < before[mark]] == []
        assert {path: path.read_bytes() for path in user.outside} == user.outside
        for folder in (user.folder, "timed", "ms"):
            for name, data in contents(folder).items():
                assert b"private" not in unpacked(name, data)
                assert np.float64(PRIVATE).tobytes() not in unpacked(name, data)
