"""Keep a run's folder out of Python's search for modules. Workers inherit that search, with `sitecustomize` too."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def no_imports_from(folder: Path) -> Iterator[None]:
    """Python searches the working folder in a notebook, and under `python -m`."""
    before, top = list(sys.path), folder.resolve()
    places = {entry: Path(entry).resolve() for entry in before}
    sys.path[:] = [each for each in before if places[each] != top and not places[each].is_relative_to(top / "inputs")]
    try:
        yield
    finally:
        sys.path[:] = before
