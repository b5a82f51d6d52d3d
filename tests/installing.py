"""Install into a clean environment outside the checkout, and use the result. `make test-KIND` calls this."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UV = sys.executable, "-m", "uv", "--quiet"
PLATFORMS = (
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-pc-windows-msvc",
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
)
LIBRARY_TESTS = [f"tests/{name}" for name in ("linalg", "methods", "solver", "theory", "problems/test_gallery.py")]
WITHOUT_OCTAVE = "--ignore", "tests/methods/test_octave.py"  # it does not use the accelerators


def run(*command, cwd=ROOT, **options):
    return subprocess.run([str(part) for part in command], cwd=cwd, check=True, **options)


def install(folder, *what):
    """Returns the folder of the environment's scripts."""
    run(*UV, "venv", "--python", sys.executable, folder / "env")
    run(*UV, "pip", "install", "--compile-bytecode", "--python", folder / "env", *what)
    return folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")


def wheel(folder):
    """Build a wheel, and run two tables from it."""
    run(*UV, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    scripts = install(folder, "--constraint", "constraints.txt", *folder.glob("*.whl"))
    run(scripts / "gavebench", "run", "--sizes", "100", "--tables", "3", "4", "--repeats", "1", cwd=folder)
    assert "Reproduced: 4 of 4" in (folder / "results/paper/report.html").read_text("utf-8")


def bare(folder):
    """The library's tests, on SciPy alone."""
    scripts = install(folder, "--constraint", "constraints.txt", ".", "hypothesis", "pytest", "pytest-xdist")
    run(*UV, "pip", "uninstall", "--python", folder / "env", "cvxopt", "numba", "llvmlite", "pyamg")
    run(scripts / "python", "-m", "pytest", "--quiet", "--numprocesses", "2", *LIBRARY_TESTS, *WITHOUT_OCTAVE)


def oldest(folder):
    """All tests, on the lowest declared versions."""
    scripts = install(folder, "--resolution", "lowest-direct", "--extra", "test", "-r", "pyproject.toml", ".")
    run(*UV[:-1], "pip", "freeze", "--python", folder / "env")
    run(scripts / "python", "-m", "pytest", "--numprocesses", "2")


def platforms(_):
    """The pins resolve from wheels alone, with both accelerators on the oldest Python."""
    resolve = *UV, "pip", "compile", "pyproject.toml", "--extra", "cluster", "--constraint", "constraints.txt"
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}

    def check(platform, python):
        options = "--only-binary", ":all:", "--python-platform", platform, "--python-version", python
        lines = run(*resolve, *options, env=environment, stdout=subprocess.PIPE, text=True).stdout.split()
        accelerators = [line for line in lines if line.startswith(("cvxopt==", "numba=="))]
        assert python != "3.11" or len(accelerators) == 2
        return " ".join([platform, python, *accelerators])

    with ThreadPoolExecutor(5) as pool:
        for python in ("3.11", "3.12", "3.13", "3.14", "3.15"):
            print(*pool.map(check, PLATFORMS, [python] * len(PLATFORMS)), sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="gavebench install ") as scratch:
        {check.__name__: check for check in (wheel, bare, oldest, platforms)}[sys.argv[1]](Path(scratch))
