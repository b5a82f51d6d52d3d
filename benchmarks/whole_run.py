"""Two fresh reproductions: their time in plain passes, and whether their ratios of CPU are as good as they say.

Arguments: a folder to keep the runs in, and options for them.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import gavebench
from common import timed
from gavebench.results import Results
from gavebench.store.folder import open_run
from plain_pass import plain_pass


def reproduce(folder: str) -> tuple[float, int]:
    """Seconds, and the peak of the resident memory of all the run's processes together."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "gavebench", "run", "--out", folder, "--fresh", *sys.argv[2:]]
    run = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):  # a worker ended between two looks
            peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children(recursive=True)]))
        time.sleep(0.25)
    if run.returncode:
        raise SystemExit(f"the run ended with status {run.returncode}")
    return time.perf_counter() - started, peak


def log_ratios(folder: str) -> np.ndarray:
    """Of MN's CPU to SSMN's, on each problem, at our ω and at the published one."""
    cpu = gavebench.load_run(folder).results.pivot(index=["table", "n", "omega_source"], columns="method", values="cpu")
    return np.log(cpu["MN"] / cpu["SSMN"]).to_numpy()


def stated_figure(folder: str) -> float:
    return Results(open_run(Path(folder))).accuracy.typical_move or 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folders = [f"{sys.argv[1] if len(sys.argv) > 1 else scratch}/{name}" for name in ("first", "second")]
        first, plain, second = reproduce(folders[0]), plain_pass(), reproduce(folders[1])
        moves, stated = log_ratios(folders[1]) - log_ratios(folders[0]), list(map(stated_figure, folders))
    verify = [sys.executable, "-m", "gavebench", "verify", "paper"]
    check = timed(lambda: subprocess.run(verify, stdout=subprocess.DEVNULL, check=True))[0]
    print(f"A plain pass takes {plain:.0f} s. `verify` takes {check:.0f} s: {check / plain:.2f} passes (target: 0.25).")
    for (seconds, peak), figure in zip((first, second), stated, strict=True):
        print(
            f"A whole run takes {seconds:.0f} s: {seconds / plain:.2f} passes (target: 4.3), and {peak / 1e9:.2f} GB "
            f"(target: 3). It says that its ratios are good to {figure:.1%}. Of {len(moves)}, the other run moves "
            f"{(abs(moves) <= figure).sum()} by less, and {(abs(moves) > 2 * figure).sum()} by over twice that."
        )
    moved = np.sqrt(np.mean(moves**2))
    print(f"The ratio of MN to SSMN moves by {moved:.1%} (one standard deviation).")
    print("The target is 3% on a steady host, and 6% on an unsteady one.")
    factor = moved / np.mean(stated)
    print(f"That is {factor:.2f} times the stated figure (target: within a factor of 1.5).")
    if not 1 / 1.5 <= factor <= 1.5:
        raise SystemExit("The stated figure is not true of a second run.")
