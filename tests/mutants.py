"""`make mutants`: plant one small fault at a time in results/, and see whether tests/results notices.

mutmut makes the faults. Its own runner passes over properties and constants, and most verdicts here are properties.
So each fault is tried here, in a forked process, and no file is changed. Name some files to try only those.

The tests are collected once, and run once to see which functions each of them calls. A fault in a function then
replaces that function's code, and meets only the tests that call it. Any other fault needs a new import.
"""

import ast
import difflib
import gc
import os
import re
import signal
import sys
from collections import defaultdict
from importlib import import_module
from importlib.machinery import SourceFileLoader
from multiprocessing import get_context
from pathlib import Path
from time import process_time
from types import CodeType, FunctionType

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.file_mutation import create_mutations, deep_replace

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "bench/gavebench/results"
LEAST_SHARE = 0.9
MOST_SECONDS = 30  # of processor time. A fault may make an endless loop
PYTEST = ["-x", "-qq", "-s", "-p", "no:cacheprovider", "--tb=no", "--assert=plain", "--rootdir", str(ROOT)]


class Calls(set):
    """The functions of results/ that are called inside a `with` block, as (file, qualified name)."""

    def __enter__(self):
        sys.setprofile(self.note)
        return self

    def __exit__(self, *_):
        sys.setprofile(None)

    def note(self, frame, event, _):
        if event == "call" and frame.f_code.co_filename.startswith(str(RESULTS)):
            self.add((frame.f_code.co_filename, frame.f_code.co_qualname))


class NoShrinking:
    """A pytest plugin. That a test fails is enough, and its smallest example is not needed."""

    def pytest_sessionstart(self):
        settings.register_profile("mutants", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")


class Mutants:
    """The faults of one file. mutmut does not see a decorator that is written as a comment."""

    def __init__(self, path):
        self.path = path
        self.source = path.read_text("utf-8")
        self.module, self.mutations, *_ = create_mutations(str(path), re.sub(r"(?m)^( *)@", r"\1#@", self.source))
        self.positions = MetadataWrapper(self.module, unsafe_skip_copy=True).resolve(PositionProvider)
        self.functions = dict(functions_by_line(ast.parse(self.source)))

    def line(self, number):
        return self.positions[self.mutations[number].original_node].start.line

    def text(self, number):
        mutation = self.mutations[number]
        body = list(self.module.body)
        at = max(k for k, statement in enumerate(body) if self.positions[statement].start.line <= self.line(number))
        body[at] = deep_replace(body[at], mutation.original_node, mutation.mutated_node)
        return re.sub(r"(?m)^( *)#@", r"\1@", self.module.with_changes(body=body).code)


def functions_by_line(scope, prefix=""):
    """Give each line in the body of a function or a method, with its qualified name."""
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from functions_by_line(node, f"{prefix}{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            for line in range(node.body[0].lineno, node.end_lineno + 1):
                yield line, prefix + node.name


def code_named(code, name):
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            found = inner if inner.co_qualname == name else code_named(inner, name)
            if found:
                return found
    return None


def passes(test):
    return not any(report.failed for report in runtestprotocol(test, log=False))


class Trial:
    """A pytest plugin that tries the faults in place of the usual run. Forked workers find it in `TRIAL`."""

    def __init__(self):
        self.callers = defaultdict(list)
        self.tried = 0
        self.killed = 0
        for name in ("scipy.stats", "gavebench.workers.feeding"):  # they would be slow to load while calls are noted
            import_module(name)
        with Calls() as self.called_on_import:
            for path in RESULTS.glob("[a-z]*.py"):
                import_module(f"gavebench.results.{path.stem}")

    def pytest_runtestloop(self, session):
        self.tests = session.items
        self.live_functions = defaultdict(list)
        gc.unfreeze()  # frozen objects are not listed
        for function in gc.get_objects():
            if type(function) is FunctionType:
                self.live_functions[function.__code__.co_filename, function.__code__.co_qualname].append(function)
        gc.freeze()  # or each forked process would search all of this for garbage
        self.find_callers()
        for path in sorted(RESULTS.glob("*.py")):
            if path.name in sys.argv[1:] or len(sys.argv) == 1:
                self.try_file(path)
        return True

    def find_callers(self):
        """The tests run in another process, so that this one keeps no value that they have computed."""
        with get_context("fork").Pool(1) as pool:
            observed = pool.map(observe, range(len(self.tests)))
        if None in observed:
            pytest.exit("tests/results fails with no fault planted.", 1)
        for test, (_, calls) in sorted(zip(self.tests, observed, strict=True), key=lambda pair: pair[1][0]):
            for file, function in calls:
                self.callers[file, function].append(test)
            for file in {file for file, _ in calls}:
                self.callers[file, None].append(test)

    def try_file(self, path):
        self.mutants = Mutants(path)
        # Any failure counts as a fault that was noticed. So both ways of planting must pass with the true source.
        some_function = next(iter(self.mutants.functions.values()), None)
        with get_context("fork").Pool() as pool:
            if not all(pool.starmap(survives_in_a_fork, [(self.mutants.source, way) for way in {None, some_function}])):
                pytest.exit(f"The tests of {path.name} fail with no fault planted.", 1)
            outcomes = pool.map(outcome_of, range(len(self.mutants.mutations)), 4)
        for number, outcome in enumerate(outcomes):
            if outcome == "survived":
                before, after = self.mutants.source.splitlines(), self.mutants.text(number).splitlines()
                print(*list(difflib.unified_diff(before, after, n=0, lineterm=""))[2:], sep="\n")
        killed = outcomes.count("killed")
        tried = killed + outcomes.count("survived")
        print(f"{path.name}: {killed} of {tried} killed\n", flush=True)
        self.tried += tried
        self.killed += killed

    def survives(self, text, function):
        """The quick tests of the file's own name come first, since they are the likeliest to fail."""
        path = self.mutants.path
        code = compile(text, path, "exec")
        if (str(path), function) in self.called_on_import:
            function = None
        tests = sorted(self.callers[str(path), function], key=lambda test: path.stem not in test.path.stem)
        if function is None:
            return survives_new_import(path, code, tests or self.tests)
        for live in self.live_functions[str(path), function]:
            live.__code__ = code_named(code, function)
        return all(passes(test) for test in tests)


def survives_new_import(path, code, tests):
    for name in list(sys.modules):
        if name.startswith(("gavebench.results", "made_up", "test_")):
            del sys.modules[name]
    get_code = SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda loader, name: code if Path(loader.path) == path else get_code(loader, name)
    for file in dict.fromkeys(test.path for test in tests):
        if pytest.main([*PYTEST, str(file)], [NoShrinking()]) != pytest.ExitCode.OK:
            return False
    return True


def observe(number):
    """Run one test with no fault. Give its time and its calls, or None if it fails."""
    started = process_time()
    with Calls() as calls:
        has_passed = passes(TRIAL.tests[number])
    return (process_time() - started, set(calls)) if has_passed else None


def outcome_of(number):
    text = TRIAL.mutants.text(number)
    if text == TRIAL.mutants.source:
        return "unchanged"
    function = TRIAL.mutants.functions.get(TRIAL.mutants.line(number))
    return "survived" if survives_in_a_fork(text, function) else "killed"


def survives_in_a_fork(text, function):
    child = os.fork()
    if child:
        _, status = os.waitpid(child, 0)
        return status == 0
    try:
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        os._exit(0 if TRIAL.survives(text, function) else 1)
    finally:
        os._exit(1)


TRIAL = Trial()

if __name__ == "__main__":
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    if pytest.main([*PYTEST, str(ROOT / "tests/results")], [TRIAL, NoShrinking()]) != pytest.ExitCode.OK:
        sys.exit(1)
    share = TRIAL.killed / TRIAL.tried
    print(f"{TRIAL.killed} of {TRIAL.tried} killed: {share:.1%}. The target is {LEAST_SHARE:.0%}.")
    sys.exit(share < LEAST_SHARE)
