"""A whole reproduction in plain passes, and its peak memory. Arguments: a folder to keep it in, and options."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seconds, peak = reproduce(sys.argv[1] if len(sys.argv) > 1 else scratch)
    yardstick = plain_pass()
    print(
        f"The whole run takes {seconds:.0f} s and a plain pass {yardstick:.0f} s: {seconds / yardstick:.2f} passes "
        f"(target: 4). Its peak memory is {peak / 1e9:.2f} GB (target: 3)."
    )
