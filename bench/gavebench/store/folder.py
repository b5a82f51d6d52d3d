"""A run's folder: read its records, and write them safely."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from gavebench.errors import InputError
from gavebench.store.info import FORMAT, RunInfo
from gavebench.store.locking import LOCK, locked
from gavebench.store.migration import upgrade_info, upgrade_record, with_units
from gavebench.store.outputs import INPUTS, SUBFOLDERS, is_output_name, names_in, written_outputs
from gavebench.store.records import Measured, Point, Reads, Record, Records
from gavebench.system.ownership import OwnFiles, in_the_way

INFO = "run.json"
RECORDS = "records.jsonl"
_PENDING = re.compile(r"\.gavebench-records-[0-9a-f]{16}\.jsonl")
_ANY_FORMAT: TypeAdapter[Record] = TypeAdapter(Annotated[Record, BeforeValidator(upgrade_record)])


@dataclass(frozen=True)
class Run:
    info: RunInfo
    records: Records


def open_run(folder: Path) -> Run:
    info = _read_info(folder)
    return Run(info, Records(with_units(list(_read_records(_records_file(folder))), info.cells)))


def holds_run(folder: Path) -> bool:
    """Some other program's run.json is bad input, since it is not ours to touch."""
    if not os.path.lexists(folder / INFO):
        return False
    _read_json(folder / INFO)
    return True


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Hold the folder for this process alone."""
    require_room_for_run(folder)
    with locked(folder):
        if holds_run(folder):
            _finish_replacing(folder)
            OwnFiles(folder).remove_leftovers([*SUBFOLDERS, ""])
        yield


def require_room_for_run(folder: Path) -> None:
    """Refuse, before any work, a folder that a run could not write to without harm."""
    # A disk may ignore letter case.
    if folder.resolve().as_posix().lower().endswith("/results/reference") and (folder / INFO).exists():
        raise InputError(f"{folder} is the reference run, which is never changed or removed; choose another folder")
    require_no_way_out(folder)
    if not holds_run(folder):
        require_no_strays(folder)


def require_no_way_out(folder: Path) -> None:
    """Refuse a folder in which a path that a run writes to is a link that leads out of it."""
    own = OwnFiles(folder)
    subfolders = [f"{name}/" for name in (*SUBFOLDERS, INPUTS)]
    outputs = [name for name in names_in(folder) if is_output_name(name)]
    own.require_inside([INFO, RECORDS, LOCK, *subfolders, *outputs, *written_outputs(own)])


def require_no_strays(folder: Path) -> None:
    """Refuse to begin a run where a file of the user's has a name that a run may need."""
    own = OwnFiles(folder)
    for name in names_in(folder):
        if name == RECORDS or (is_output_name(name.lower()) and not own.is_ours(name)):
            raise in_the_way(folder / name)


def save_info(folder: Path, info: RunInfo) -> None:
    OwnFiles(folder).replace_records(INFO, _as_json(info))


def save_run(folder: Path, run: Run) -> None:
    replace_run(folder, _as_json(run.info), b"".join(map(_line, run.records.in_order)))


def replace_run(folder: Path, info: bytes, records: bytes) -> None:
    """Wherever this stops, the folder holds the old run or the new one.

    The new records are first written under a name that only the new run.json leads to. So the one step that
    replaces run.json replaces the whole run.
    """
    own = OwnFiles(folder)
    own.require_writable([INFO, RECORDS])
    own.replace_records(_pending_name(info), records)
    own.replace_records(INFO, info)
    _finish_replacing(folder)


def remove_records(folder: Path) -> None:
    own = OwnFiles(folder)
    # run.json goes last: as long as it is there, the rest is known to be ours.
    for name in [*_pending_names(folder), RECORDS, INFO]:
        own.remove_records(name)


def input_copies(own: OwnFiles) -> list[str]:
    """The copies in `inputs` that are still as the folder's run made them, even if that run is damaged."""
    with suppress(InputError, TypeError, KeyError, AttributeError):
        inputs = _read_json(own.folder / INFO)["inputs"]
        # Version 1.3 took originals for its copies if the study lay in that folder. It then had no copy of the config.
        if inputs["config"] in inputs["files"]:
            for name, digest in inputs["files"].items():
                own.note(f"{INPUTS}/{name}", digest)
    copies = [name for name in own.names if name.startswith(f"{INPUTS}/")]
    own.give_up([name for name in copies if not own.is_ours(name)])
    return [name for name in own.names if name in copies]


def _pending_name(info: bytes) -> str:
    return f".gavebench-records-{hashlib.sha256(info).hexdigest()[:16]}.jsonl"


def _pending_names(folder: Path) -> list[str]:
    return [path.name for path in folder.iterdir() if _PENDING.fullmatch(path.name)]


def _records_file(folder: Path) -> Path:
    pending = folder / _pending_name((folder / INFO).read_bytes())
    return pending if pending.exists() else folder / RECORDS


def _finish_replacing(folder: Path) -> None:
    own = OwnFiles(folder)
    current = _records_file(folder).name
    if current != RECORDS:
        own.rename_records(current, RECORDS)
    for abandoned in _pending_names(folder):
        own.remove_records(abandoned)


class Journal:
    """Appends to the records.jsonl that `save_run` has just written, and keeps `records` up to date."""

    def __init__(self, folder: Path, records: Records) -> None:
        self.records = records
        self._own = OwnFiles(folder)

    def add(self, record: Record) -> None:
        if isinstance(record, Reads) and self.records.has_seen(record):
            return
        if isinstance(record, Measured) and record in self.records.measured[record.cell].values():
            return
        if message := vars(record).get("message"):
            home = os.path.expanduser("~")  # noqa: PTH111  (Path.home raises if there is none)
            message = without_home(without_home(message, os.path.realpath(home)), home)
            record = record.model_copy(update={"message": message})
        is_cheap = isinstance(record, Point)  # points are many, and quickly computed again
        try:
            self._own.append_to_records(RECORDS, _line(record), durably=not is_cheap)
        except InputError as error:
            raise InputError(f"{error}. Finished work is kept: run again to go on") from None
        self.records.add(record)


def without_home(message: str, home: str) -> str:
    """An exception's message may hold a path, and that of the home folder tells who the author is."""
    names = re.split(r"[\\/]", home.rstrip("\\/"))
    pattern = r"[\\/]+".join(map(re.escape, names))  # a repr doubles the backslashes
    return re.sub(rf"{pattern}(?![\w-])", "~", message, flags=re.IGNORECASE) if len(names) > 1 else message


def _as_json(info: RunInfo) -> bytes:
    return info.model_dump_json(indent=1, warnings=False).encode() + b"\n"


def _line(record: Record) -> bytes:
    empty = {name for name in ("backend", "message", "counts", "derived", "warm_up") if not vars(record).get(name)}
    unknown = {name for name in ("solved", "unanswered", "relative", "unit") if vars(record).get(name) is None}
    return record.model_dump_json(exclude=empty | unknown).encode() + b"\n"


def _read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path.parent} is not a run's folder: it has no {INFO}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(data, dict) or not isinstance(data.get("format"), int):
        raise InputError(f"{path} was not written by gavebench: it has no format version")
    if data["format"] > FORMAT:
        raise InputError(
            f"{path} is in format {data['format']}, newer than this gavebench reads ({FORMAT}); upgrade it"
        )
    return data


def _read_info(folder: Path) -> RunInfo:
    try:
        return RunInfo.model_validate(upgrade_info(_read_json(folder / INFO)))
    except ValidationError as error:
        raise InputError(f"{folder / INFO} is damaged: {_first_fault(error)}") from None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder / INFO} is damaged: {type(error).__name__}: {error}") from None


def _read_records(path: Path) -> Iterator[Record]:
    whole, tail = _split_tail(path.read_bytes() if path.exists() else b"")
    lines = whole.split(b"\n")[:-1]
    if _is_whole(tail):
        lines.append(tail)
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                yield _ANY_FORMAT.validate_json(line)
        except ValidationError as error:
            raise InputError(
                f"{path}: line {number} is damaged ({_first_fault(error)}); delete that line to compute it again"
            ) from None


def _split_tail(data: bytes) -> tuple[bytes, bytes]:
    """The whole lines, and what follows the last line end: a record that a kill or a full disk cut off."""
    end = data.rfind(b"\n") + 1
    return data[:end], data[end:]


def _is_whole(line: bytes) -> bool:
    try:
        _ANY_FORMAT.validate_json(line)
    except ValidationError:
        return False
    return True


def _first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    return f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" if fault["loc"] else fault["msg"]
