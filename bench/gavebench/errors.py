"""The one error that users are meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file or argument, and the cause.

    Examples
    --------
    >>> gavebench.solve_lcp([[1]], [1, 2])
    Traceback (most recent call last):
    gavebench.errors.InputError: q has 2 entries, but the matrix is 1×1
    """


@contextmanager
def blaming(where: object) -> Iterator[None]:
    """Say where the bad input is: a file, a flag or a part of one."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


@contextmanager
def file_errors_as_input_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None


def cannot_write(path: object, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror or error}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word.lower(), known, n=1):
        return f"did you mean {known[nearest[0]]!r}?"
    return f"choose from {', '.join(known.values())}"
