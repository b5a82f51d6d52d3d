"""The one rule for changing files: gavebench replaces or removes only bytes that it can show it wrote.

A file is ours if we noted its digest, or if it equals what we would write now, line ends aside. Any other file that
has an output's name is moved to the subfolder `edited`. Every write and every removal in the package is made here.
"""

import hashlib
import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path, PurePosixPath

from gavebench.errors import InputError
from gavebench.system import saving

LEDGER = ".gavebench-outputs.json"
EDITED = "edited"
SCRATCH = ".gavebench-scratch"
Files = Mapping[str, str | bytes]
"""Contents, by their names within a folder."""
_MOST_NAMED = 6


class OwnFiles:
    """The files that gavebench has written into one folder. Every name is relative to that folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: dict[str, list[str]] = _read_ledger(folder / LEDGER) or {}
        """For each name that we have used, the digests of what we may have left there."""

    @property
    def names(self) -> list[str]:
        """Every name that we have used. The file of such a name may have been edited since."""
        return sorted(self._digests)

    def is_ours(self, name: str) -> bool:
        return self._has_noted_digest(self.folder / name, name)

    def is_unproven(self, name: str) -> bool:
        """Whether no digest is noted under this name, as in a copy of the folder that lacks the hidden files."""
        return not self._digests.get(name)

    def read(self, name: str) -> bytes | None:
        """What we last wrote under this name, also if it is hidden now. None if it is gone or was edited."""
        for path in (self.folder / name, self._hidden(name)):
            if self._has_noted_digest(path, name):
                return path.read_bytes()
        return None

    def note(self, name: str, digest: str) -> None:
        """Take up a digest that another record of ours has. It is stored with the next change."""
        if _is_within(name) and digest not in self._digests.setdefault(name, []):
            self._digests[name].append(digest)

    def recognize(self, files: Files) -> None:
        """Note what we would write under these names, so that a file which equals it counts as ours."""
        for name, content in files.items():
            self.note(name, _digest(_as_bytes(content)))
        self._save_ledger()

    def give_up(self, names: Iterable[str]) -> None:
        """From now on these files are the user's."""
        for name in names:
            self._digests.pop(name, None)

    def require_inside(self, names: Iterable[str]) -> None:
        """Refuse a name that leads out of the folder through a link, or that has a file in place of a subfolder."""
        top = Path(os.path.realpath(self.folder))
        for name in [LEDGER, f"{EDITED}/", *names]:
            for part in reversed(PurePosixPath(name, "_").parents[:-1]):
                path = self.folder / part
                if not Path(os.path.realpath(path)).is_relative_to(top):
                    advice = "Remove the link, or choose another folder"
                    raise InputError(f"{path} is a link that leads out of {self.folder}. {advice}")
                is_subfolder = name.startswith(f"{part}/")
                if is_subfolder and os.path.lexists(path) and not path.is_dir():
                    raise InputError(f"{path} is a file, and gavebench needs a folder of that name. Move it away")

    def require_writable(self, names: Iterable[str]) -> None:
        for name in names:
            saving.require_writable(self.folder / name)

    def require_free(self, files: Files) -> None:
        """Refuse if a file that we never wrote has one of these names, and other content."""
        for name, content in files.items():
            path = self.folder / name
            if os.path.lexists(path) and name not in self._digests and not _holds(path, content):
                raise in_the_way(path)

    def write(self, files: Files, obsolete: Iterable[str] = ()) -> None:
        """Write these files, and remove the obsolete ones. Nothing that is not ours is lost."""
        obsolete = [name for name in obsolete if name not in files]
        self.require_inside([*files, *obsolete])
        # The new digests are stored first, so that a kill leaves no file of ours unexplained.
        self.recognize(files)
        self._keep_edits([*files, *obsolete])
        for name, content in files.items():
            self._put(name, _as_bytes(content))
            self._digests[name] = [_digest(_as_bytes(content))]
        for name in obsolete:
            saving.remove(self.folder / name)
            saving.remove(self._hidden(name))
            self._digests.pop(name, None)
            self._remove_empty_folders(name)
        self._save_ledger()

    def remove(self, names: Iterable[str]) -> None:
        self.write({}, obsolete=names)

    def hide(self, names: list[str], obsolete: list[str]) -> None:
        """Give these files hidden names until they are written again. One that stays the same keeps its date."""
        self.require_inside([*names, *obsolete])
        self._keep_edits([*names, *obsolete])
        for name in names:
            if (self.folder / name).exists():
                saving.rename(self.folder / name, self._hidden(name))
        self.remove(obsolete)

    # A run's records show by their content that they are ours. The caller has read them as a run, and has kept
    # their work in the new records or elsewhere, unless the command is `clean`.

    def replace_records(self, name: str, data: bytes) -> None:
        self.require_inside([name])
        saving.replace_file(self.folder / name, data)

    def append_to_records(self, name: str, data: bytes, durably: bool) -> None:
        saving.append(self.folder / name, data, durably)

    def rename_records(self, name: str, new_name: str) -> None:
        saving.rename(self.folder / name, self.folder / new_name)

    def remove_records(self, name: str) -> None:
        saving.remove(self.folder / name)

    def remove_leftovers(self, subfolders: Iterable[str]) -> None:
        """Remove the halves of files that a killed write has left, and then each subfolder that is empty."""
        for subfolder in subfolders:
            saving.remove_unfinished(self.folder / subfolder)
            if subfolder:
                saving.remove_if_empty(self.folder / subfolder)

    def _has_noted_digest(self, path: Path, name: str) -> bool:
        if path.is_symlink() or not path.is_file():
            return False
        data = path.read_bytes()
        noted = self._digests.get(name, [])
        return _digest(data) in noted or hashlib.sha256(data).hexdigest() in noted

    def _hidden(self, name: str) -> Path:
        path = self.folder / name
        return path.with_name(f".gavebench-{path.name}.partial")

    def _put(self, name: str, data: bytes) -> None:
        path = self.folder / name
        hidden = self._hidden(name)
        if hidden.exists() and not path.exists():
            saving.update_file(hidden, data)
            saving.rename(hidden, path)
        else:
            saving.update_file(path, data)
            saving.remove(hidden)

    def _keep_edits(self, names: list[str]) -> None:
        """Move what has one of these names, and is not ours, into a new subfolder of `edited`."""
        strangers = []
        for name in names:
            for path in (self.folder / name, self._hidden(name)):
                if os.path.lexists(path) and not self._has_noted_digest(path, name):
                    strangers.append(path)
        self._move_to_edited(strangers)

    def _move_to_edited(self, paths: list[Path]) -> None:
        if not paths:
            return
        shelter = _unused(self.folder / EDITED / f"{datetime.now():%Y-%m-%d-%H%M%S}")
        names = [path.relative_to(self.folder).as_posix() for path in paths]
        for name in names:
            saving.rename(self.folder / name, shelter / name)
        listing = ", ".join(names[:_MOST_NAMED])
        if len(names) > _MOST_NAMED:
            listing += f" and {len(names) - _MOST_NAMED} more"
        logging.getLogger(__name__).warning("Moved to %s, since they may hold your edits: %s.", shelter, listing)

    def _remove_empty_folders(self, name: str) -> None:
        for parent in PurePosixPath(name).parents[:-1]:
            saving.remove_if_empty(self.folder / parent)

    def _save_ledger(self) -> None:
        path = self.folder / LEDGER
        self.require_inside([])
        if os.path.lexists(path) and _read_ledger(path) is None:
            self._move_to_edited([path])
        if self._digests:
            saving.update_file(path, json.dumps(self._digests, indent=1, sort_keys=True).encode() + b"\n")
        else:
            saving.remove(path)


def write_named_file(path: Path, content: str) -> None:
    """Write the one file that the user has named for it, as in `solve --out z.txt`. It takes the old one's place."""
    saving.write_file(path, content.encode())


def require_replaceable(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a named file that cannot be written or that the command reads."""
    saving.require_writable(path)
    if path.is_file() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"--out {path} is one of the input files")


def write_new_files(folder: Path, files: Files) -> None:
    """Write files that are the user's from then on. None is written if another file has the name of one."""
    for name, content in files.items():
        if os.path.lexists(folder / name) and not _holds(folder / name, content):
            raise InputError(f"{folder / name} already exists, and is left as it is")
    for name, content in files.items():
        if not (folder / name).exists():
            saving.replace_file(folder / name, _as_bytes(content))


@contextmanager
def scratch_file(content: bytes = b"") -> Iterator[Path]:
    """A new file in the system's temporary folder, for as long as the block lasts. It never waits for the disk."""
    descriptor, name = tempfile.mkstemp(prefix="gavebench-", suffix=SCRATCH)
    try:
        with os.fdopen(descriptor, "wb") as stream:
            stream.write(content)
        yield Path(name)
    finally:
        with suppress(OSError):  # on Windows, a process that is being ended may still hold it
            Path(name).unlink()


def in_the_way(path: Path) -> InputError:
    advice = "Move it away, or choose another folder"
    return InputError(f"{path} has the name of an output, but is not known to be gavebench's. {advice}")


def _read_ledger(path: Path) -> dict[str, list[str]] | None:
    """None if there is no such file, or if it is no ledger."""
    with suppress(OSError, ValueError, RecursionError, TypeError, AttributeError):
        stored = json.loads(path.read_bytes())
        if isinstance(stored, list):  # format 5 noted the names alone
            stored = dict.fromkeys(stored, ())
        return {name: list(digests) for name, digests in stored.items() if _is_within(name)}
    return None


def _is_within(name: str) -> bool:
    parts = name.replace("\\", "/").split("/")
    return not {"", ".", ".."} & set(parts) and "\0" not in name and not Path(name).drive


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _digest(data: bytes) -> str:
    """Git and mail programs may change line ends, so those do not count."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def _holds(path: Path, content: str | bytes) -> bool:
    return path.is_file() and _digest(path.read_bytes()) == _digest(_as_bytes(content))


def _unused(path: Path) -> Path:
    for number in count(1):
        candidate = path if number == 1 else path.with_name(f"{path.name}-{number}")
        if not os.path.lexists(candidate):
            break
    return candidate
