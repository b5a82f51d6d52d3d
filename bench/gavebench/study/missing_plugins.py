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

_HARMLESS = "._-/\\:"  # a path of letters, digits and these needs no quotes
_EXPANDED = '$`"!'  # a shell acts on these even inside double quotes


@contextmanager
def naming_earlier_plugins(folder: Path | None, config: Path) -> Iterator[None]:
    """If the block raises an error about an unknown name, add the --plugin flags of the run in `folder` to it."""
    try:
        yield
    except InputError as error:
        if folder is None or not _is_about_a_name(error):
            raise
        plugins = _earlier_plugins(folder, config)
        if not plugins:
            raise
        flags = " ".join(f"--plugin {_quoted(str(path))}" for path in plugins)
        raise InputError(f"{error}\n{folder} was made with: {flags}") from None


def _is_about_a_name(error: BaseException | None) -> bool:
    """Whether an unknown name caused this error. The first error is raised again as a new one, with its line."""
    while error is not None:
        if isinstance(error, UnknownNameError):
            return True
        error = error.__context__
    return False


def _earlier_plugins(folder: Path, config: Path) -> list[Path]:
    """List the stored run's plugins where they were, beside the config. For one that is gone, list the run's copy."""
    try:
        inputs = open_run(folder).info.inputs
    except (InputError, OSError):
        return []
    if inputs is None:
        return []
    config_folder = posixpath.dirname(inputs.config) or "."
    paths = []
    for name in inputs.plugins:
        from_config = posixpath.relpath(name, config_folder)
        original = Path(os.path.normpath(config.parent / from_config))
        if original.is_file():
            paths.append(original)
        else:
            paths.append(folder / INPUTS / name)
    return paths


def _quoted(path: str) -> str:
    """Quote a path for a shell. Double quotes are preferred, since they serve on Linux, macOS and Windows."""
    if all(character.isalnum() or character in _HARMLESS for character in path):
        return path
    if any(character in _EXPANDED for character in path):
        return shlex.quote(path)
    return f'"{path}"'
