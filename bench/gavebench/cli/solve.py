"""`gavebench solve`."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gavebench.cli.problem import given_files, read_given
from gavebench.config.values import to_value
from gavebench.errors import InputError, blaming
from gavebench.files.numbers import spell_infinities, to_number
from gavebench.files.reading import read_array
from gavebench.files.request import Request
from gavebench.files.sources import Sources, split_source
from gavebench.methods import LcpResult, Result
from gavebench.parameters.notation import count, settings_text
from gavebench.problems import Gave, Lcp
from gavebench.report.document import Paragraph
from gavebench.report.formats.terminal import show
from gavebench.solver import solve_gave, solve_lcp
from gavebench.system.ownership import require_replaceable, write_named_file
from gavebench.usercode.origins import users_errors
from gavebench.usercode.plugins import Plugin, load_plugins

_BOUNDS = ("lower", "upper")
_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1


def solve(arguments: Namespace) -> bool:
    if arguments.out is None:
        return _solve(arguments, None)
    if str(arguments.out) == "-" or _is_stream(arguments.out, _STANDARD_OUTPUT):
        numbers = sys.stdout
        with redirect_stdout(sys.stderr):  # so that the next program in the pipe gets nothing but numbers
            return _solve(arguments, lambda text: print(text, end="", file=numbers, flush=True))
    # A start may be replaced by the solution that it leads to.
    read = given_files(arguments) | {side: text for side, text in _given_vectors(arguments).items() if side in _BOUNDS}
    inputs = [Path(split_source(source)[0]) for source in read.values()]
    for plugin in map(Plugin.read, arguments.plugin):
        inputs += [Path(plugin.path), *(Path(module.path) for module in plugin.beside)]
    if Path("-") in inputs and _is_stream(arguments.out, _STANDARD_INPUT):
        inputs.append(arguments.out)
    require_replaceable(arguments.out, inputs)
    return _solve(arguments, partial(write_named_file, arguments.out))


def _is_stream(path: Path, descriptor: int) -> bool:
    try:
        # Windows gives every device, such as NUL, the same number 0.
        is_device = str(path).lower() == os.devnull or not path.stat().st_ino
        return not is_device and os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _solve(arguments: Namespace, write: Callable[[str], None] | None) -> bool:
    load_plugins(map(Plugin.read, arguments.plugin))
    sources = Sources()
    problem = read_given(arguments, sources)
    vectors = {name: _vector(name, text, problem, sources) for name, text in _given_vectors(arguments).items()}
    solver = (
        partial(solve_lcp, problem.M_operator, problem.q, **vectors)
        if isinstance(problem, Lcp)
        else partial(solve_gave, problem.A_operator, problem.B_operator, problem.b, **vectors)
    )
    with users_errors():
        result: Result = solver(
            **{name: vars(arguments)[name] for name in ("method", "omega", "tol", "max_iter", "time_limit")},
            parameters=dict(map(_parameter, arguments.parameter)),
        )

    name, values = ("z", result.z) if isinstance(result, LcpResult) else ("x", result.x)
    shown = {key: _brief(value) for key, value in result.parameters.items()}
    at = f", {settings_text(shown)}" if shown else ""
    seconds = result.setup_seconds + result.iteration_seconds
    steps = count(result.iterations, "step")
    lines = [f"Method {result.method}{at}: {steps} in {seconds:.3g} s, RES = {result.residual:.2e}"]
    if arguments.omega is not None and result.omega is None:
        lines.append(f"--omega was not used: method {arguments.method} has no ω.")
    if result.worst_rows and not result.converged:
        rows = ", ".join(str(position + 1) for position in result.worst_rows)
        error = result.row_error
        lines.append(f"The worst rows, counted from 1, are {rows}: off by up to {error:.1e} of their own terms.")
    if not result.converged:
        if arguments.out:
            lines.append(f"{arguments.out} was not written.")
    elif write:
        write("".join(f"{value!r}\n" for value in values.tolist()))
        lines.append(f"Wrote {name} to {'standard output' if str(arguments.out) == '-' else arguments.out}")
    else:
        lines.append(f"{name} = {np.array2string(values, threshold=12)}  (--out FILE saves it in full)")
    tone = "good" if result.converged else "bad"
    status = Paragraph(f"{result.status.capitalize()}. {result.message}", tone)
    show([status, *map(Paragraph, lines)])
    return result.converged


def _brief(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return f"a diagonal from {value.min():.6g} to {value.max():.6g}"
    return f"{value:.6g}" if isinstance(value, float) else value


def _parameter(setting: str) -> tuple[str, object]:
    name, _, value = setting.partition("=")
    if not value:
        raise InputError(f"--parameter {setting}: write NAME=VALUE")
    return name.strip(), to_value(value.strip())


def _given_vectors(arguments: Namespace) -> dict[str, str]:
    return {name: text for name in (*_BOUNDS, "z0", "x0") if (text := vars(arguments)[name]) is not None}


def _vector(name: str, text: str, problem: Gave, sources: Sources) -> Any:
    with blaming(f"--{name}"):
        if name != "x0" and not isinstance(problem, Lcp):
            raise InputError("this goes with an LCP, which --M and --q give")
        if name in _BOUNDS and (number := to_number(spell_infinities(text))) is not None:
            return number
        return read_array(text, Request(vector=True, n=problem.n, infinite=name in _BOUNDS), sources)
