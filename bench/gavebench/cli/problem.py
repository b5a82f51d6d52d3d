"""The commands on one problem from files: `solve` and `check`."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np

from gavebench.cli.terminal import show
from gavebench.errors import InputError
from gavebench.methods import LcpResult, Result, solve_gave, solve_lcp
from gavebench.problems import Gave, Lcp, read_problem
from gavebench.problems.files.sources import split_source
from gavebench.report.conditions import CONDITION_HEADER, condition_line
from gavebench.report.document import Paragraph, Sheet, count
from gavebench.saving import require_writable, write_file
from gavebench.study.plugins import Plugin, describe_error, load_plugins
from gavebench.study.tasks import check_at
from gavebench.theory import Checker


def solve(arguments: Namespace) -> bool:
    if arguments.out is None:
        return _solve(arguments, None)
    if _is_standard_output(arguments.out):
        numbers = sys.stdout
        with redirect_stdout(sys.stderr):  # so that the next program in the pipe gets nothing but numbers
            return _solve(arguments, lambda text: print(text, end="", file=numbers, flush=True))
    require_writable(arguments.out)
    inputs = [Path(split_source(source)[0]) for source in _files(arguments).values()]
    if arguments.out.is_file() and any(path.exists() and arguments.out.samefile(path) for path in inputs):
        raise InputError(f"--out {arguments.out} is one of the input files")
    return _solve(arguments, partial(write_file, arguments.out))


def _is_standard_output(path: Path) -> bool:
    try:
        return str(path) == "-" or (str(path) != os.devnull and os.path.samestat(path.stat(), os.fstat(1)))
    except OSError:
        return False


def _solve(arguments: Namespace, write: Callable[[str], None] | None) -> bool:
    load_plugins(map(Plugin.read, arguments.plugin))
    problem = _read(arguments)
    solver = (
        partial(solve_lcp, problem.M, problem.q)
        if isinstance(problem, Lcp)
        else partial(solve_gave, problem.A, problem.B, problem.b)
    )
    try:
        result: Result = solver(
            **{name: getattr(arguments, name) for name in ("method", "omega", "tol", "max_iter", "time_limit")}
        )
    except Exception as error:  # the method may be a user's code
        raise InputError(describe_error(error)) from None

    name, values = ("z", result.z) if isinstance(result, LcpResult) else ("x", result.x)
    omega = "" if result.omega is None else f", ω = {result.omega:.6g}"
    seconds = result.setup_seconds + result.iteration_seconds
    steps = count(result.iterations, "step")
    lines = [f"Method {result.method}{omega}: {steps} in {seconds:.3g} s, RES = {result.residual:.2e}"]
    if arguments.omega is not None and result.omega is None:
        lines.append(f"--omega was not used: method {arguments.method} has no ω.")
    if not result.converged:
        lines += [f"{arguments.out} was not written."] * bool(arguments.out)
    elif write:
        write("".join(f"{value!r}\n" for value in values.tolist()))
        lines.append(f"Wrote {name} to {'standard output' if str(arguments.out) == '-' else arguments.out}")
    else:
        lines.append(f"{name} = {np.array2string(values, threshold=12)}  (--out FILE saves it in full)")
    status = Paragraph(f"{result.status.capitalize()}. {result.message}", "good" if result.converged else "bad")
    show([status, *map(Paragraph, lines)])
    return result.converged


def check(arguments: Namespace) -> bool:
    problem, omega = _read(arguments), arguments.omega
    if omega is None:
        omega = solve_gave(problem.A, problem.B, problem.b, method="ssmn", max_iter=50).omega
        print(f"No --omega was given. SSMN would choose ω = {omega:.6g}.")
    results = list(check_at(Checker(problem), omega))
    holding = [result.name for result in results if result.verdict == "holds"]
    conclusion = (
        f"SSMN converges from any start, by condition {', '.join(holding)}."
        if holding
        else "No condition is found to hold. They are sufficient, not necessary: SSMN may still converge."
    )
    lines = [list(map(condition_line, results))]
    show([Sheet(f"Sufficient conditions for SSMN at ω = {omega:.6g}", CONDITION_HEADER, lines), Paragraph(conclusion)])
    return True


def _files(arguments: Namespace) -> dict[str, str]:
    return {role: file for role in "MqABb" if (file := getattr(arguments, role)) is not None}


def _read(arguments: Namespace) -> Gave:
    problem = read_problem(_files(arguments))
    kind, matrix = ("LCP", problem.M) if isinstance(problem, Lcp) else ("Ax − B|x| = b", problem.A)
    print(f"{kind} with n = {problem.n:,} and {matrix.nnz:,} stored entries", flush=True)
    return problem
