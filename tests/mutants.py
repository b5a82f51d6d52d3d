"""`make mutants`: plant one small fault at a time in results/, and see whether tests/results notices.

mutmut makes the faults. Its own runner passes over properties and constants, and most verdicts here are properties.
So each fault is tried here, in a forked process, and no file is changed. Name some files to try only those.
"""

import difflib
import gc
import os
import re
import signal
import sys
from importlib import import_module
from importlib.machinery import SourceFileLoader
from multiprocessing import get_context
from pathlib import Path

import pytest
from mutmut.mutation.file_mutation import create_mutations, deep_replace

ROOT = Path(__file__).resolve().parents[1]
TESTS = sorted((ROOT / "tests/results").glob("test_*.py"))
LEAST_SHARE, MOST_SECONDS = 0.9, 120
PYTEST = ["-x", "-q", "-p", "no:cacheprovider", "--tb=no", "--assert=plain"]


def mutants_of(path):
    """mutmut does not see a decorator that is written as a comment."""
    source = path.read_text("utf-8")
    module, mutations, *_ = create_mutations(str(path), re.sub(r"(?m)^( *)@", r"\1#@", source))
    for each in mutations:
        text = re.sub(r"(?m)^( *)#@", r"\1@", deep_replace(module, each.original_node, each.mutated_node).code)
        if text != source:
            yield path, text


def survives(mutant):
    """The tests that name the file come first, since they are the likeliest to fail."""
    path, text = mutant
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        signal.alarm(MOST_SECONDS)
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        get_code = SourceFileLoader.get_code
        SourceFileLoader.get_code = lambda loader, name: (
            compile(text, path, "exec") if Path(loader.path) == path else get_code(loader, name)
        )
        order = sorted(TESTS, key=lambda test: (path.stem not in test.stem, f".{path.stem} " not in test.read_text()))
        os._exit(any(pytest.main([*PYTEST, *map(str, tests)]) for tests in (order[:1], order[1:])))
    finally:
        os._exit(1)


def load_all_but_the_results():
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for name in ("scipy.stats", "hypothesis.strategies", "gavebench.workers.feeding"):
        import_module(name)
    made_up = import_module("made_up")
    made_up.results_of(made_up.cell(sweep={1: 5}))  # pydantic builds its models at their first use
    for name in [name for name in sys.modules if name.startswith(("gavebench.results", "made_up"))]:
        del sys.modules[name]
    gc.freeze()  # or pytest would search all of this for garbage after each fault


if __name__ == "__main__":
    paths = sorted((ROOT / "bench/gavebench/results").glob("*.py"))
    load_all_but_the_results()
    if not survives((paths[0], paths[0].read_text("utf-8"))):
        sys.exit("tests/results fails with no fault planted.")
    tried = killed = 0
    with get_context("fork").Pool() as pool:
        for path in (path for path in paths if path.name in sys.argv[1:] or len(sys.argv) == 1):
            mutants, lines = list(mutants_of(path)), path.read_text("utf-8").splitlines()
            survivors = [each for each, lives in zip(mutants, pool.map(survives, mutants, 1), strict=True) if lives]
            for _, text in survivors:
                print(*list(difflib.unified_diff(lines, text.splitlines(), n=0, lineterm=""))[2:], sep="\n")
            print(f"{path.name}: {len(mutants) - len(survivors)} of {len(mutants)} killed\n", flush=True)
            tried, killed = tried + len(mutants), killed + len(mutants) - len(survivors)
    print(f"{killed} of {tried} killed: {killed / tried:.1%}. The target is {LEAST_SHARE:.0%}.")
    sys.exit(killed < LEAST_SHARE * tried)
