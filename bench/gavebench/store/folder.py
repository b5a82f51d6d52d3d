"""A run's folder: read it, write to it safely, and remove what gavebench put there."""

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
from gavebench.store.outputs import INPUTS, WRITTEN, named_like_outputs, remove_outputs
from gavebench.store.records import Measured, Point, Reads, Record, Records
from gavebench.system.digests import sha256_of
from gavebench.system.saving import cannot_write, once_free, rename, replace_file, require_writable

INFO, RECORDS = "run.json", "records.jsonl"
DISCARDED, SUPERSEDED = "discarded", "superseded"  # the work last set aside by --fresh, and by a change
_PENDING = ".gavebench-records-*.jsonl"
_ANY_FORMAT: TypeAdapter[Record] = TypeAdapter(Annotated[Record, BeforeValidator(upgrade_record)])


@dataclass(frozen=True)
class Run:
    info: RunInfo
    records: Records


def open_run(folder: Path) -> Run:
    info = _read_info(folder)
    return Run(info, Records(with_units(list(_read_records(_records_file(folder))), info.cells)))


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Hold the folder for this process alone."""
    # A disk may ignore letter case.
    if folder.resolve().as_posix().lower().endswith("/results/reference") and (folder / INFO).exists():
        raise InputError(f"{folder} is the reference run, which is never changed or removed; choose another folder")
    with locked(folder):
        if (folder / INFO).exists():
            _read_json(folder / INFO)  # some other program's run.json is not ours to touch
            _finish_replacing(folder)
        elif strays := [*named_like_outputs(folder), *(path.name for path in folder.glob(RECORDS))]:
            raise InputError(f"{folder} holds {strays[0]} but no {INFO}, so it is left alone; choose another folder")
        yield


def save_info(folder: Path, info: RunInfo) -> None:
    replace_file(folder / INFO, _as_json(info))


def save_run(folder: Path, run: Run) -> None:
    _replace_both(folder, _as_json(run.info), b"".join(map(_line, run.records.in_order)))


def set_aside(folder: Path, subfolder: str) -> tuple[int, int]:
    """Copy the stored work, even a damaged one, to a run of its own. Returns how many cells and records it has."""
    records, target = (folder / RECORDS).read_bytes() if (folder / RECORDS).exists() else b"", folder / subfolder
    if records:
        if (target / RECORDS).exists() and not (target / INFO).exists():
            raise InputError(f"{target} holds {RECORDS} but no {INFO}, so it is left alone; move it away")
        if (target / INFO).exists():
            _read_json(target / INFO)
            remove_outputs(target)
        _replace_both(target, (folder / INFO).read_bytes(), records)
    keys = re.findall(rb'"cell": ?("(?:[^"\\]|\\.)*")', records)
    return len(set(keys)), len(keys)


def _replace_both(folder: Path, info: bytes, records: bytes) -> None:
    """Wherever this stops, the folder holds the old run or the new one.

    The new records are first written under a name that only the new run.json leads to. So the one step that
    replaces run.json replaces the whole run.
    """
    for name in (INFO, RECORDS):
        require_writable(folder / name)
    replace_file(_pending_file(folder, info), records)
    replace_file(folder / INFO, info)
    _finish_replacing(folder)


def _pending_file(folder: Path, info: bytes) -> Path:
    return folder / _PENDING.replace("*", hashlib.sha256(info).hexdigest()[:16])


def _records_file(folder: Path) -> Path:
    pending = _pending_file(folder, (folder / INFO).read_bytes())
    return pending if pending.exists() else folder / RECORDS


def _finish_replacing(folder: Path) -> None:
    try:
        if (current := _records_file(folder)).name != RECORDS:
            rename(current, folder / RECORDS)
        for abandoned in folder.glob(_PENDING):
            abandoned.unlink()
    except OSError as error:
        raise cannot_write(folder / RECORDS, error) from None


def own_inputs(folder: Path) -> list[str]:
    """The copies that the folder's run has made, even if that run is damaged. One that was edited is the user's."""
    with suppress(InputError, TypeError, KeyError, AttributeError):
        inputs = _read_json(folder / INFO)["inputs"]
        # Version 1.3 took originals for its copies if the study lay in that folder. It then had no copy of the config.
        if inputs["config"] in inputs["files"]:
            return [name for name, digest in inputs["files"].items() if sha256_of(folder / INPUTS / name) == digest]
    return []


def remove_inputs(folder: Path, names: list[str]) -> None:
    top = (folder / INPUTS).resolve()
    for path in (top / name for name in names):
        if path.resolve().is_relative_to(top) and not (folder / INPUTS).is_symlink():
            path.unlink(missing_ok=True)
            with suppress(OSError):  # it holds other files
                for parent in (parent for parent in path.parents if parent.is_relative_to(top)):
                    parent.rmdir()


def remove_run(folder: Path) -> None:
    """Every other file stays."""
    with held(folder):
        for own in (folder / DISCARDED, folder / SUPERSEDED, folder):
            if (own / INFO).exists():
                _read_json(own / INFO)
                remove_outputs(own)
                remove_inputs(own, own_inputs(own))
                # run.json goes last: as long as it is there, the rest is known to be ours.
                for path in [*own.glob(_PENDING), own / WRITTEN, own / RECORDS, own / INFO]:
                    path.unlink(missing_ok=True)
                with suppress(OSError):
                    own.rmdir()
    (folder / LOCK).unlink(missing_ok=True)


class Journal:
    """Appends to records.jsonl, and keeps `records` up to date."""

    def __init__(self, folder: Path, records: Records) -> None:
        self.records, self._path = records, folder / RECORDS
        self._is_tail_repaired = False

    def add(self, record: Record) -> None:
        if isinstance(record, Reads) and self.records.reads[record.cell] >= set(record.files.items()):
            return
        if isinstance(record, Measured) and record in self.records.measured[record.cell].values():
            return
        if message := vars(record).get("message"):
            home = os.path.expanduser("~")  # noqa: PTH111  (Path.home raises if there is none)
            message = without_home(without_home(message, os.path.realpath(home)), home)
            record = record.model_copy(update={"message": message})
        line = _line(record)
        try:
            with once_free(lambda: self._path.open("ab+")) as stream:
                if not self._is_tail_repaired:
                    stream.seek(0)
                    whole, tail = _split_tail(stream.read())
                    stream.truncate(len(whole))
                    if _is_whole(tail):
                        line = tail + b"\n" + line
                    self._is_tail_repaired = True
                stream.write(line)
                if not isinstance(record, Point):  # points are many, and cheap to compute again
                    stream.flush()
                    os.fsync(stream.fileno())
        except OSError as error:
            raise cannot_write(self._path, error, ". Finished work is kept: run again to go on") from None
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
