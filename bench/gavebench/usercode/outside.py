"""Notice when the user's own code reads the environment or starts a process. Nobody can see what it learns there.

What an installed library does for itself does not count. Nothing of the environment is kept, not even a name.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import wraps
from multiprocessing.process import BaseProcess
from types import FrameType
from typing import Any

from gavebench.store.records import Outside
from gavebench.usercode.origins import is_library_file

_STARTS = {"subprocess.Popen", "os.system", "os.exec", "os.spawn", "os.posix_spawn", "os.fork", "os.forkpty"}
_STARTS |= {"os.startfile"}
# These modules do it on behalf of their caller.
_GO_BETWEENS = {
    Outside.ENVIRONMENT: ("os", "collections.abc", "_collections_abc"),
    Outside.PROCESS: ("os", "subprocess", "multiprocessing", "concurrent", "asyncio", "pty"),
}

_by_cell: dict[str, set[Outside]] = defaultdict(set)
_on_import: dict[str, set[Outside]] = defaultdict(set)  # by the file that did it
_solving: list[str] = []  # the key of the cell. The user's own threads work for it too
_is_hooked = False


def start_observing() -> None:
    """From now on, and with nothing seen so far."""
    global _is_hooked
    _by_cell.clear()
    _on_import.clear()
    if _is_hooked:
        return
    _is_hooked = True
    sys.addaudithook(_on_event)
    # Python has no audit events for these.
    _observe(type(os.environ), "__getitem__", Outside.ENVIRONMENT)
    _observe(type(os.environ), "__iter__", Outside.ENVIRONMENT)
    _observe(BaseProcess, "start", Outside.PROCESS)


@contextmanager
def solving(cell_key: str) -> Iterator[None]:
    _solving.append(cell_key)
    try:
        yield
    finally:
        _solving.remove(cell_key)


def reached_by(cell_key: str, other_plugins: Collection[str]) -> list[Outside]:
    """What the cell's solves have done, and what was done when the user's modules were imported."""
    found = set(_by_cell[cell_key])
    for file, kinds in _on_import.items():
        if file not in other_plugins:
            found |= kinds
    return sorted(found)


def _observe(owner: type, name: str, kind: Outside) -> None:
    method: Callable[..., Any] = getattr(owner, name)

    @wraps(method)
    def observed(*arguments: Any) -> Any:
        _note(kind, sys._getframe(1))
        return method(*arguments)

    setattr(owner, name, observed)


def _on_event(event: str, _: tuple[Any, ...]) -> None:
    if event in _STARTS:
        _note(Outside.PROCESS, sys._getframe(1))


def _note(kind: Outside, frame: FrameType | None) -> None:
    while frame is not None and _is_go_between(frame, kind):
        frame = frame.f_back
    if frame is None or is_library_file(frame.f_code.co_filename):
        return
    for cell_key in _solving:
        _by_cell[cell_key].add(kind)
    if _is_importing(frame):
        _on_import[frame.f_code.co_filename].add(kind)


def _is_go_between(frame: FrameType, kind: Outside) -> bool:
    module = str(frame.f_globals.get("__name__"))
    if not is_library_file(frame.f_code.co_filename):
        return False
    is_listed = module in _GO_BETWEENS[kind] or module.partition(".")[0] in _GO_BETWEENS[kind]
    return is_listed or frame.f_code.co_name == "expandvars"


def _is_importing(frame: FrameType | None) -> bool:
    """Whether the top level of one of the user's modules has led to this frame, since gavebench last ran."""
    while frame is not None and not str(frame.f_globals.get("__name__")).startswith("gavebench."):
        if frame.f_code.co_name == "<module>":
            return True
        frame = frame.f_back
    return False
