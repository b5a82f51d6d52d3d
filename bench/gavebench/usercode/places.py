"""Names for a user's files that hold no path of the machine."""

import os
import re
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

ELSEWHERE, _OTHER = "elsewhere", "other-folder-"


@dataclass(frozen=True)
class Places:
    """A file is named from the config's folder if it is near that, and else from another folder of the study."""

    base: Path
    others: tuple[Path, ...] = ()

    @classmethod
    def of(cls, base: Path, folders: Iterable[Path]) -> "Places":
        places = cls(_absolute(base))
        for folder in map(_absolute, folders):
            if places.name(folder / "file").startswith(ELSEWHERE):
                places = cls(places.base, (*places.others, folder))
        return places

    def is_near(self, path: Path) -> bool:
        return _shared_folder(self.base, _absolute(path)) is not None

    def name(self, path: Path) -> str:
        path = _absolute(path)
        if self.is_near(path):
            return Path(os.path.relpath(path, self.base)).as_posix()
        for number, folder in enumerate(self.others, 1):
            if _shared_folder(folder, path) == folder:
                return Path(f"{_OTHER}{number}", path.relative_to(folder)).as_posix()
        return f"{ELSEWHERE}/{path.name}"

    def path(self, name: str) -> Path:
        first, _, rest = name.partition("/")
        found = re.fullmatch(rf"{_OTHER}(\d+)", first)
        if found and int(found[1]) <= len(self.others) and not (self.base / first).exists():
            return self.others[int(found[1]) - 1] / rest
        return self.base / name


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  (a link keeps its own name)


def _shared_folder(folder: Path, path: Path) -> Path | None:
    """The deepest one that holds both. None if the way from there would tell how the machine is laid out."""
    try:
        shared = Path(os.path.commonpath([folder, path]))
    except ValueError:  # they are on different drives
        return None
    if folder in (path, path.parent):
        return shared
    is_everyones = shared in (Path(shared.anchor), Path(tempfile.gettempdir()), *Path.home().parents)
    return None if is_everyones else shared
