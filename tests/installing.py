"""Install into a clean environment outside the checkout, and use the result. `make` calls this.

wheel: build a wheel, and run two tables from it.  oldest: run the tests on the lowest declared versions.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def check(kind, folder):
    def run(*command, cwd=folder):
        subprocess.run([str(part) for part in command], cwd=cwd, check=True)

    uv = sys.executable, "-m", "uv", "--quiet"
    run(*uv, "venv", "--python", sys.executable, "env")
    scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    install = *uv, "pip", "install", "--compile-bytecode", "--python", folder / "env"
    if kind == "oldest":
        run(*install, "--resolution", "lowest-direct", "--extra", "test", "-r", "pyproject.toml", ".", cwd=ROOT)
        run(*uv[:-1], "pip", "freeze", "--python", folder / "env")
        run(scripts / "python", "-m", "pytest", "--numprocesses", "2", cwd=ROOT)
        return
    run(*uv, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    run(*install, "--constraint", "constraints.txt", *folder.glob("*.whl"), cwd=ROOT)
    run(scripts / "gavebench", "run", "--sizes", "100", "--tables", "3", "4", "--repeats", "1")
    assert "Reproduced: 4 of 4" in (folder / "results/paper/report.html").read_text("utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="gavebench install ") as scratch:
        check(sys.argv[1], Path(scratch))
