"""If a run lacks a method, name the plugin that its folder was made with. That file is never loaded unasked."""

import os
import posixpath
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gavebench.errors import InputError
from gavebench.registry import UnknownNameError
from gavebench.store.folder import open_run
from gavebench.store.outputs import INPUTS


@contextmanager
def naming_earlier_plugins(folder: Path | None, config: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        plugins = _earlier_plugins(folder, config) if folder and _is_about_a_name(error) else []
        if not plugins:
            raise
        flags = " ".join(f"--plugin {_quoted(str(path))}" for path in plugins)
        raise InputError(f"{error}\n{folder} was made with: {flags}") from None


def _is_about_a_name(error: BaseException | None) -> bool:
    """The error has been raised again, with the config's line."""
    while error is not None and not isinstance(error, UnknownNameError):
        error = error.__context__
    return error is not None


def _earlier_plugins(folder: Path, config: Path) -> list[Path]:
    """Each where it was, as seen from the config. If it is not there, the folder's copy of it."""
    try:
        inputs = open_run(folder).info.inputs
    except (InputError, OSError):
        return []
    if inputs is None:
        return []
    paths = []
    for name in inputs.plugins:
        from_config = posixpath.relpath(name, posixpath.dirname(inputs.config) or ".")
        original = Path(os.path.normpath(config.parent / from_config))
        paths.append(original if original.is_file() else folder / INPUTS / name)
    return paths


def _quoted(path: str) -> str:
    """Double quotes serve in the shells of all three systems, unless the name has what a shell would expand."""
    if all(character.isalnum() or character in "._-/\\:" for character in path):
        return path
    if set(path) & set('$`"!'):
        return shlex.quote(path)
    return f'"{path}"'
