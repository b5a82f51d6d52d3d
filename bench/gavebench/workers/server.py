"""What the fork server does before it forks any worker."""

import sys
from contextlib import suppress
from importlib import import_module

from gavebench.workers.starting import end_with_parent

if "multiprocessing.forkserver" in sys.orig_argv[-1]:  # and not a tool that imports every module
    end_with_parent()
    for name in ("gavebench.study.trial", "gavebench.study.timed_solve", "numba"):
        with suppress(Exception):  # a worker that needs it will meet the error itself
            import_module(name)
