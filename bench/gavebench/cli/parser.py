"""The commands and their options."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL
from gavebench.version import __version__

_EXAMPLES = """\
examples:
  gavebench run                        reproduce the paper's Tables 1-6
  gavebench verify paper               check its 60 published cells, in seconds
  gavebench run --sizes 100            a first look
  gavebench config > study.yaml        a config to edit
  gavebench compare results/paper paper
  gavebench solve --M M.mtx --q q.mtx --out z.txt

exit status: 0 done; 1 a solve failed, a value did not reproduce or was not checked, or a comparison was too
slow; 2 bad input; 130 interrupted"""
_FILES = """

files: Matrix Market, Harwell-Boeing, MATLAB, Octave, NumPy, .xlsx, delimited or pasted text, also
compressed or in an archive; - is standard input. FILE:NAME picks a variable, sheet or member. For text,
FILE:dense, :triplets, :triplets0, :mtx or :decimal-comma settles what the file leaves open."""


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """argparse would take values such as `-:M` and `-inf` for options, so they are joined to theirs."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--\w[\w-]*", joined[-1]) and re.match(r"-(:|inf|[\d.]+[ed])", word, re.IGNORECASE):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return build_parser().parse_args(joined)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gavebench",
        description="Solve and benchmark absolute value equations and linear complementarity problems.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"gavebench {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *examples: str, more: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog="examples:\n" + "\n".join(f"  gavebench {name} {example}".rstrip() for example in examples) + more,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new option could break a script that shortens an old one
        )

    summary = "sweep the parameters, time the solves, write the tables and the report"
    with_plugin = "study.yaml --out results/mine --plugin my_method.py"
    _add_run_options(command("run", summary, "--sizes 100 200", with_plugin, "--tables 2 --sizes 500 --retime"))

    summary = "solve each reported cell once, compare the tables with the records, and say what agrees"
    verify = command("verify", summary, "paper", "results/theirs --run-code", "results/reference --out results/here")
    verify.add_argument("source", metavar="DIR|CONFIG", help="a run's folder, or a config with published values")
    verify.add_argument("--out", metavar="DIR", type=Path, help="also time the cells, and store them here as a run")
    _add_study_options(verify)

    report = command("report", "rebuild a run's tables, figures and report from its records", "results/paper")
    report.add_argument("folder", metavar="DIR", type=Path)
    _add_tables_option(report)

    summary = "compare timings; each ratio is a later side's time over the first's"
    compare = command("compare", summary, "results/paper results/reference paper --out results/compared")
    compare.add_argument("first", metavar="DIR", help="a run's folder, or the word 'paper' for the published timings")
    compare.add_argument("others", metavar="DIR", nargs="+", help="the same")
    compare.add_argument("--out", metavar="DIR", type=Path, help="also write a page, tables and figures here")
    compare.add_argument("--cells", action="store_true", help="also print every cell, and what differs")
    text = "exit with 1 if a later side, method or cell is slower beyond noise, solves less or cannot be compared"
    compare.add_argument("--fail-if-slower", action="store_true", help=text)

    examples = "--M M.mtx --q q.csv --out z.txt", "--A data.mat:A --b data.mat:b --method ssmn --omega 6.1"
    _add_solve_options(command("solve", "solve an LCP or Ax - B|x| = b from files", *examples, more=_FILES))

    summary = "check the sufficient conditions for SSMN to converge"
    _add_problem_options(command("check", summary, "--M M.mtx --q q.mtx --omega 6.1", more=_FILES))

    config = command("config", "write out a config that comes with gavebench", "> study.yaml", "baselines --out b.yaml")
    text = "paper (default), baselines, splittings, modulus, random or theory"
    config.add_argument("name", metavar="NAME", nargs="?", default="paper", help=text)
    config.add_argument("--out", metavar="FILE", type=Path, help="a new file (default: the terminal)")

    _add_plugin_option(command("list", "show the methods, problems and stopping tests", "", "--plugin mine.py"))

    clean = command("clean", "remove the runs in these folders, and no other file", "results/quick")
    clean.add_argument("folders", metavar="DIR", nargs="+", type=Path)
    return parser


def _add_run_options(run: argparse.ArgumentParser) -> None:
    text = "a YAML file, a name of `gavebench config` (default: paper), or a run's folder to do again"
    run.add_argument("config", metavar="CONFIG", nargs="?", help=text)
    run.add_argument("--out", metavar="DIR", type=Path, help="the run's folder (default: results/<config's name>)")
    _add_study_options(run)
    text = "exhaustive (default) rules out every point; guided is quicker, and may miss the optimum"
    run.add_argument("--search", type=str.lower, choices=["guided", "exhaustive"], help=text)
    run.add_argument("--threads", metavar="N", type=_up_to(1024), help="BLAS threads in a timed solve")
    again = run.add_mutually_exclusive_group()
    again.add_argument("--fresh", action="store_true", help="set the folder's whole run aside, and start again")
    again.add_argument("--retime", action="store_true", help="time the chosen problems again, without sweeping again")
    _add_tables_option(run)
    run.add_argument("--scheduler", metavar="ADDRESS", help="sweep on this Dask cluster; timing stays here")


def _add_solve_options(solve: argparse.ArgumentParser) -> None:
    _add_problem_options(solve)
    add = solve.add_argument
    add("--method", metavar="NAME", default="auto", help="auto (default), or one that `gavebench list` shows")
    add("--parameter", metavar="NAME=VALUE", action="append", default=[], help="of the method; may be repeated")
    for side, default in (("lower", "0"), ("upper", "inf")):
        add(f"--{side}", metavar="FILE|NUMBER", help=f"the {side} bound on z (default: {default})")
    add("--z0", metavar="FILE", help="start from this z")
    add("--x0", metavar="FILE", help="start from this x")
    add("--tol", type=float, default=DEFAULT_TOL, help="on the relative residual (default: %(default)g)")
    add("--max-iter", metavar="N", type=int, default=DEFAULT_MAX_ITER, help="default: %(default)s")
    add("--time-limit", metavar="SECONDS", type=float, help="checked between steps")
    add("--out", metavar="FILE", type=Path, help="write z, or x, one number a line; - is standard output")
    _add_plugin_option(solve)


def _add_problem_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--M", metavar="FILE", help="the LCP's matrix")
    parser.add_argument("--q", metavar="FILE", help="the LCP's vector")
    parser.add_argument("--A", metavar="FILE", help="A in Ax - B|x| = b")
    parser.add_argument("--B", metavar="FILE", help="B (default: the identity)")
    parser.add_argument("--b", metavar="FILE", help="the right-hand side")
    parser.add_argument("--omega", metavar="W", type=float, help="default: chosen by a short trial")


def _add_tables_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--print-tables", action="store_true", help="even if a whole paper is replayed")


def _add_study_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--tables", metavar="N", nargs="+", type=int, default=[], help="only these tables")
    add("--sizes", metavar="M", nargs="+", type=_size, default=[], help="m, where n = m^2; replaces the config's")
    add("--methods", metavar="NAME", nargs="+", default=[], help="only these of the config's methods")
    add("--repeats", metavar="N", type=_up_to(10_000), help="timed rounds of each problem (default: 3 to 15)")
    add("--jobs", metavar="N", type=_up_to(10_000), help="workers for all but the timing (default: one a core)")
    add("--label", metavar="TEXT", default="", help="a name for this machine in comparisons")
    add("--run-code", action="store_true", help="run the Python files in a run's folder; read them first")
    _add_plugin_option(parser)


def _add_plugin_option(parser: argparse.ArgumentParser) -> None:
    text = "a Python file that registers methods, problems, tests or measures; may be repeated"
    parser.add_argument("--plugin", metavar="FILE", type=Path, action="append", default=[], help=text)


def _up_to(most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not 1 <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {most:,}")
        return int(text)

    return parse


def _size(text: str) -> int:
    return _up_to(10**12)(re.sub(r"(²|\^2)?,?$", "", text))
