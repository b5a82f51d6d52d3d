"""Run each config on this processor, and verify it with the rounding of others. An honest run must never differ.

OpenBLAS and numba take other processors' kernels from the environment, so this needs an x86-64 machine with OpenBLAS.
It exits with 1 if any verification does.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from common import print_table, timed
from gavebench.config.loading import shipped_configs

REFEREES = {
    "Sandybridge": {"OPENBLAS_CORETYPE": "Sandybridge"},
    "Nehalem, generic numba": {"OPENBLAS_CORETYPE": "Nehalem", "NUMBA_CPU_NAME": "generic"},
    "Prescott, generic numba": {"OPENBLAS_CORETYPE": "Prescott", "NUMBA_CPU_NAME": "generic"},
}
VERDICTS = ("agrees", "depends on rounding", "differs", "not checked")
VERIFY = """
import json, sys, gavebench
checked = gavebench.verify_run(sys.argv[1], jobs=json.loads(sys.argv[2]))
print(json.dumps({"succeeded": checked.succeeded, "text": repr(checked), "verdicts": list(checked.cells["verdict"])}))
"""


def without_accelerators(folder: Path) -> dict[str, str]:
    """An environment in which importing each of them fails."""
    folder.mkdir()
    for package in ("numba", "cvxopt", "pyamg"):
        (folder / f"{package}.py").write_text("raise ImportError('hidden')\n")
    paths = [str(folder), os.environ.get("PYTHONPATH", "")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


def run(config: str, folder: Path, options: argparse.Namespace) -> None:
    command = [sys.executable, "-m", "gavebench", "run", config, "--out", str(folder), "--repeats", "1"]
    for flag in ("sizes", "tables", "methods"):
        if getattr(options, flag):
            command += [f"--{flag}", *getattr(options, flag)]
    if options.jobs:
        command += ["--jobs", str(options.jobs)]
    done = subprocess.run(command, capture_output=True, text=True)
    # In some configs a method fails, which gives the status 1.
    if done.returncode not in (0, 1) or not (folder / "results.csv").exists():
        sys.exit(done.stdout + done.stderr)


def verify(folder: Path, environment: dict[str, str], jobs: int | None) -> tuple[bool, Counter[str]]:
    command = [sys.executable, "-c", VERIFY, str(folder), json.dumps(jobs)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    answer = json.loads(done.stdout.splitlines()[-1])
    if not answer["succeeded"]:
        print(answer["text"], flush=True)
    return answer["succeeded"], Counter(answer["verdicts"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("configs", nargs="*", help="names or files; the default is all that come with gavebench")
    for flag in ("--sizes", "--tables", "--methods"):
        parser.add_argument(flag, nargs="+", help="as for gavebench run")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()

    all_succeeded = True
    with tempfile.TemporaryDirectory(prefix="gavebench-") as scratch:
        referees = REFEREES | {"no accelerators": without_accelerators(Path(scratch, "hidden"))}
        for number, config in enumerate(options.configs or shipped_configs()):
            folder = Path(scratch, f"run-{number}")
            run_seconds, _ = timed(partial(run, config, folder, options))
            rows: list[dict[str, object]] = []
            for name, environment in referees.items():
                seconds, (succeeded, verdicts) = timed(partial(verify, folder, environment, options.jobs))
                all_succeeded = all_succeeded and succeeded
                rows.append({"verified with": name, **{each: verdicts[each] for each in VERDICTS}, "seconds": seconds})
            print_table(f"The cells of {config}, whose run took {run_seconds:.0f} s", rows)
    return 0 if all_succeeded else 1


if __name__ == "__main__":
    sys.exit(main())
