"""A whole reproduction in plain passes, and how well its times repeat. Arguments: a folder for it, and options."""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import numpy as np
import psutil

import gavebench
from common import timed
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


def quietly(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "gavebench", *arguments], stdout=subprocess.DEVNULL, check=True)


def repeatability(first: str, second: str) -> str:
    """How far the CPU entries of two runs differ, beyond the factor that is common to all."""
    times = [
        gavebench.load_run(folder).results.drop_duplicates(["table", "n", "method", "omega"])["cpu"]
        for folder in (first, second)
    ]
    logs = np.log(times[1] / times[0])
    moved = int((np.abs(logs - logs.mean()) > np.log(1.1)).sum())
    return f"The CPU repeats to {logs.std():.1%} (target: 5%). {moved} of {len(logs)} move by over 10%."


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder, again = sys.argv[1] if len(sys.argv) > 1 else f"{scratch}/first", f"{scratch}/second"
        seconds, peak = reproduce(folder)
        shutil.copytree(folder, again)
        quietly("run", "--out", again, "--retime")
        print(repeatability(folder, again))
    check, yardstick = timed(lambda: quietly("verify", "paper"))[0], plain_pass()
    print(
        f"The whole run takes {seconds:.0f} s and a plain pass {yardstick:.0f} s: {seconds / yardstick:.2f} passes "
        f"(target: under 5). Its peak memory is {peak / 1e9:.2f} GB (target: 3).\n"
        f"`verify` takes {check:.0f} s: {check / yardstick:.2f} passes (target: 0.25)."
    )
