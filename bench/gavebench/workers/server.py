"""What the fork server does before it forks any worker."""

import logging
import sys
from contextlib import suppress
from importlib import import_module

from gavebench.workers.starting import end_with_parent, loading_for_good


def _load_for_the_workers() -> None:
    for name in ("gavebench.study.trial", "gavebench.study.timed_solve"):
        import_module(name)
    from gavebench.linalg.compiling import has_kernels

    logging.getLogger("gavebench.linalg.accelerators").setLevel(logging.ERROR)  # the main process gives that notice
    for group in ("factorization", "rows"):
        has_kernels(group, seconds_saved=0)  # from the cache alone: the study may not need them


if "multiprocessing.forkserver" in sys.orig_argv[-1]:  # and not a tool that imports every module
    end_with_parent()
    with loading_for_good(), suppress(Exception):  # a worker that needs it will meet the error itself
        _load_for_the_workers()
