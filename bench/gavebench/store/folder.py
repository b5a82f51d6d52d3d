"""A run's folder: read it, write to it safely, and remove what gavebench put there."""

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
from gavebench.store.locking import LOCK, locked
from gavebench.store.migration import upgrade_info, upgrade_record
from gavebench.store.records import FORMAT, Point, Record, Records, RunInfo
from gavebench.system.saving import UNFINISHED, cannot_write, write_file

INFO, RECORDS = "run.json", "records.jsonl"
_RECORD: TypeAdapter[Record] = TypeAdapter(Record)
_ANY_FORMAT: TypeAdapter[Record] = TypeAdapter(Annotated[Record, BeforeValidator(upgrade_record)])
DISCARDED, SUPERSEDED = "discarded", "superseded"  # the work last set aside by --fresh, and by a change
_SUBFOLDERS = ("tables/published-omega", "tables", "figures", "comparison")
_IMAGE = r"\.(pdf|png|svg|eps|csv)"
_OUTPUT = re.compile(
    r"results\.csv|tables\.tex|setup\.tex|report\.(html|md)|tables/(published-omega/)?table-\d+\.(tex|csv|md)"
    rf"|figures/(\.drawn\.json|\.?((sweep|history|cpu)-\d+(-\d+)?|profile){_IMAGE})"
    rf"|comparison/(comparison\.(tex|csv|md|html)|(ratios|overall){_IMAGE})"
)


@dataclass(frozen=True)
class Run:
    info: RunInfo
    records: Records


def open_run(folder: Path) -> Run:
    info = _read_info(folder)
    return Run(info, Records(_read_records(folder / RECORDS)))


def outputs_in(folder: Path) -> list[Path]:
    """The files that have the names of a report's files."""
    paths = (path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob("*"))
    return [path for path in paths if _OUTPUT.fullmatch(path.relative_to(folder).as_posix())]


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Hold the folder for this process alone."""
    if folder.resolve().parts[-2:] == ("results", "reference") and (folder / INFO).exists():
        raise InputError(f"{folder} is the reference run, which is never changed or removed; choose another folder")
    with locked(folder):
        if not (folder / INFO).exists() and (strays := [*outputs_in(folder), *folder.glob(RECORDS)]):
            raise InputError(
                f"{folder} holds {strays[0].name} but no {INFO}, so it is left alone; choose another folder"
            )
        yield


def extent(folder: Path) -> tuple[int, int]:
    """How many cells have work, and how many records there are. It reads a damaged file too."""
    path = folder / RECORDS
    keys = re.findall(rb'"cell": ?("(?:[^"\\]|\\.)*")', path.read_bytes() if path.exists() else b"")
    return len(set(keys)), len(keys)


def set_aside(folder: Path, subfolder: str) -> None:
    """Keep a copy of the stored work, as a run of its own that `gavebench report` opens."""
    _read_json(folder / INFO)  # some other program's run.json is not ours to touch
    if (folder / RECORDS).exists() and (records := (folder / RECORDS).read_bytes()):
        _erase_own(folder / subfolder, must=True)
        write_file(folder / subfolder / INFO, (folder / INFO).read_bytes())
        write_file(folder / subfolder / RECORDS, records)


def erase(folder: Path) -> None:
    """Remove a claimed folder's run, and leave every other file."""
    if (folder / INFO).exists():
        _read_json(folder / INFO)
    # run.json goes last: as long as it is there, the rest is known to be ours.
    unfinished = [path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob(UNFINISHED)]
    for path in [*outputs_in(folder), *unfinished, folder / RECORDS, folder / INFO]:
        path.unlink(missing_ok=True)
    remove_empty_subfolders(folder)


def remove_empty_subfolders(folder: Path) -> None:
    for sub in _SUBFOLDERS:
        with suppress(OSError):  # it holds files
            (folder / sub).rmdir()


def remove_run(folder: Path) -> None:
    with claim(folder):
        erase(folder)
        for subfolder in (DISCARDED, SUPERSEDED):
            _erase_own(folder / subfolder, must=False)
    (folder / LOCK).unlink(missing_ok=True)


def _erase_own(folder: Path, must: bool) -> None:
    if (folder / INFO).exists():
        erase(folder)
        with suppress(OSError):
            folder.rmdir()
    elif must and (folder / RECORDS).exists():
        raise InputError(f"{folder} holds {RECORDS} but no {INFO}, so it is left alone; move it away")


def save_info(folder: Path, info: RunInfo) -> None:
    write_file(folder / INFO, info.model_dump_json(indent=1) + "\n")


def replace_run(folder: Path, run: Run) -> None:
    """In this order, no kill can leave records beside a run.json that they do not belong to."""
    (folder / RECORDS).unlink(missing_ok=True)
    save_info(folder, run.info)
    write_file(folder / RECORDS, b"".join(map(_line, run.records.in_order)))


class Journal:
    """Appends to records.jsonl, and keeps `records` up to date."""

    def __init__(self, folder: Path, records: Records) -> None:
        self.records, self._path = records, folder / RECORDS
        self._tail_mended = False

    def add(self, record: Record) -> None:
        line = _line(record)
        try:
            with self._path.open("ab+") as stream:
                if not self._tail_mended:
                    stream.seek(0)
                    whole, tail = _split_tail(stream.read())
                    stream.truncate(len(whole))
                    if _is_whole(tail):
                        line = tail + b"\n" + line
                    self._tail_mended = True
                stream.write(line)
                if not isinstance(record, Point):  # points are many, and cheap to compute again
                    stream.flush()
                    os.fsync(stream.fileno())
        except OSError as error:
            raise cannot_write(self._path, error, ". Finished work is kept: run again to go on") from None
        self.records.add(record)


def _line(record: Record) -> bytes:
    empty = {name for name in ("backend", "message", "counts", "derived") if not vars(record).get(name)}
    unknown = {name for name in ("solved", "relative") if vars(record).get(name) is None}
    return _RECORD.dump_json(record, exclude=empty | unknown) + b"\n"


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
    return f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}".removeprefix(": ")
