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
from gavebench.saving import UNFINISHED, cannot_write
from gavebench.store.locking import LOCK, locked
from gavebench.store.migration import upgrade_info, upgrade_record
from gavebench.store.records import FORMAT, Point, Record, Records, RunInfo

INFO, RECORDS = "run.json", "records.jsonl"
_RECORD: TypeAdapter[Record] = TypeAdapter(Record)
_ANY_FORMAT: TypeAdapter[Record] = TypeAdapter(Annotated[Record, BeforeValidator(upgrade_record)])
_SUBFOLDERS = ("tables/published-omega", "tables", "figures", "comparison")
_OUTPUT = re.compile(
    r"(results\.csv|tables\.tex|report\.(html|md)|tables/(published-omega/)?table-\d+\.(tex|csv|md)"
    r"|figures/((sweep|history|cpu)-\d+(-\d+)?|profile)\.(pdf|png)"
    r"|comparison/(comparison\.(tex|csv|md)|overall\.csv|(ratios|overall)\.(pdf|png)))"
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


def erase(folder: Path) -> None:
    """Remove a claimed folder's run, and leave every other file."""
    if (folder / INFO).exists():
        _read_json(folder / INFO)  # some other program's run.json is not ours to remove
    # run.json goes last: as long as it is there, the rest is known to be ours.
    unfinished = [path for sub in ("", *_SUBFOLDERS) for path in (folder / sub).glob(UNFINISHED)]
    for path in [*outputs_in(folder), *unfinished, folder / RECORDS, folder / INFO]:
        path.unlink(missing_ok=True)
    for sub in _SUBFOLDERS:
        with suppress(OSError):  # it holds the user's files
            (folder / sub).rmdir()


def remove_run(folder: Path) -> None:
    with claim(folder):
        erase(folder)
    (folder / LOCK).unlink(missing_ok=True)


class Journal:
    """Appends to records.jsonl, and keeps `records` up to date."""

    def __init__(self, folder: Path, records: Records) -> None:
        self.records, self._path = records, folder / RECORDS
        self._tail_mended = False

    def add(self, record: Record) -> None:
        line = _RECORD.dump_json(record, exclude=_empty_fields(record)) + b"\n"
        try:
            with self._path.open("ab+") as stream:
                if not self._tail_mended:
                    stream.seek(0)
                    whole, tail = _split_tail(stream.read())
                    stream.truncate(len(whole))
                    line, self._tail_mended = (tail + b"\n" if _is_whole(tail) else b"") + line, True
                stream.write(line)
                if not isinstance(record, Point):  # points are many, and cheap to compute again
                    stream.flush()
                    os.fsync(stream.fileno())
        except OSError as error:
            raise cannot_write(self._path, error, ". Finished work is kept: run again to go on") from None
        self.records.add(record)


def _empty_fields(record: Record) -> set[str]:
    return {name for name, value in record if value == "" or (value is None and name in ("solved", "relative"))}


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
    for number, line in enumerate([*whole.split(b"\n")[:-1], tail if _is_whole(tail) else b""], 1):
        try:
            yield from [_ANY_FORMAT.validate_json(line)] if line.strip() else []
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
