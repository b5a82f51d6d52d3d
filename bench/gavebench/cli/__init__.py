"""The command line: argument parsing and terminal output, nothing else."""

import io
import logging
import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from pathlib import Path

from gavebench.cli.parser import parse_arguments
from gavebench.errors import InputError, file_errors_as_input_errors
from gavebench.system.closed_pipes import closed_pipes_ignored
from gavebench.system.encoding import SPELL_OUT, without_controls
from gavebench.system.import_path import no_imports_from

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)  # a legacy code page has no ω
    with closed_pipes_ignored():
        return _perform(argv)


def _perform(argv: Sequence[str] | None) -> int:
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    try:
        if arguments.command in ("run", "verify") and argv is None:
            from gavebench.workers.starting import start_server, without_garbage_collection

            given = Path(arguments.source if arguments.command == "verify" else arguments.config or "paper")
            with no_imports_from(given), without_garbage_collection():
                start_server()  # it loads the libraries while this process does
                import_module(f"gavebench.cli.{arguments.command}")
        # Imported only now, so that --help answers at once.
        module = import_module(f"gavebench.cli.{arguments.command}")
        with _processes_ended(arguments, argv), _notices_shown(), file_errors_as_input_errors():
            return DONE if vars(module)[arguments.command](arguments) else FAILED
    except KeyboardInterrupt:
        advice = " Finished work is kept: run again, without --fresh or --retime, to go on."
        print("\nInterrupted." + (advice if arguments.command == "run" else ""), file=sys.stderr)
        return INTERRUPTED
    except InputError as error:
        cause = str(error)
    except ModuleNotFoundError as error:
        cause = f"{error.name} is not installed. In the project's folder, run: python -m pip install .  (or use make)"
    except MemoryError:
        cause = "there is not enough memory for this problem"
    print(f"error: {without_controls(cause)}", file=sys.stderr)
    return BAD_INPUT


def _processes_ended(arguments: Namespace, argv: Sequence[str] | None) -> AbstractContextManager[None]:
    """End whatever the user's code starts in this process, unless another program has called `main`."""
    has_user_code = getattr(arguments, "plugin", None) or getattr(arguments, "run_code", False)
    if not has_user_code or argv is not None:
        return nullcontext()
    from gavebench.system.offspring import all_offspring_ended

    return all_offspring_ended()


class _Notices(logging.Handler):
    """Prints to wherever the other output is going. A file may be read twice, but is remarked on once."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._said or record.levelno > logging.INFO:
            self._said.add(text)
            print(without_controls(text), flush=True)


@contextmanager
def _notices_shown() -> Iterator[None]:
    logger, handler = logging.getLogger("gavebench"), _Notices()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
