"""The command line: argument parsing and terminal output, nothing else."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from gavebench.cli.parser import build_parser
from gavebench.errors import InputError

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page has no ω
    arguments = build_parser().parse_args(argv)
    try:
        # Imported only now, so that --help answers at once.
        module = import_module(f"gavebench.cli.{arguments.module}")
        return DONE if getattr(module, arguments.command)(arguments) else FAILED
    except KeyboardInterrupt:
        advice = " Finished work is kept: run again, without --fresh or --retime, to go on."
        print("\nInterrupted." + advice * (arguments.command == "run"), file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except InputError as error:
        cause = str(error)
    except ModuleNotFoundError as error:
        cause = f"{error.name} is not installed. In the project's folder, run: python -m pip install .  (or use make)"
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        cause = "there is not enough memory for this problem"
    print(f"error: {cause}", file=sys.stderr)
    return BAD_INPUT
