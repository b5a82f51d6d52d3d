"""The one error that users are meant to read."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file or argument, and the cause."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word.lower(), known, n=1):
        return f"did you mean {known[nearest[0]]!r}?"
    return f"choose from {', '.join(known.values())}"


def is_built_in(definition: Callable[..., object]) -> bool:
    """Whether a method or a problem family is gavebench's own, and not a user's."""
    return getattr(getattr(definition, "func", definition), "__module__", "").startswith("gavebench.")
