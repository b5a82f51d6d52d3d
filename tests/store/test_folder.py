"""A run's folder, after a stop and beside other runs."""

import errno
import os
import platform
import shutil
import sys
from pathlib import Path

import pytest

from gavebench import InputError
from gavebench.store.folder import Journal, open_run, save_run
from gavebench.store.locking import locked
from gavebench.store.records import Retime
from helpers import FORMAT_2

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.mark.parametrize(("lost_bytes", "lost_records"), [(0, 0), (1, 0), (2, 1), (40, 1)])
def test_a_torn_last_record_is_cut_off_before_the_next_is_added(tmp_path, lost_bytes, lost_records):
    shutil.copy(FORMAT_2 / "run.json", tmp_path)
    whole, before = (FORMAT_2 / "records.jsonl").read_bytes(), open_run(FORMAT_2).records.in_order
    Path(tmp_path, "records.jsonl").write_bytes(whole[: len(whole) - lost_bytes])
    save_run(tmp_path, open_run(tmp_path))  # as each run begins
    journal, added = Journal(tmp_path, open_run(tmp_path).records), [Retime(cell="a"), Retime(cell="b")]
    for record in added:
        journal.add(record)
    assert open_run(tmp_path).records.in_order == before[: len(before) - lost_records] + added


@posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP])
def test_a_file_system_without_locks(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    note, advice = tmp_path / ".gavebench.holder", r"in use by another run.*delete .*\.gavebench\.holder"
    with locked(tmp_path), pytest.raises(InputError, match=advice), locked(tmp_path):
        pass
    with locked(tmp_path):
        of_an_ended_process = note.read_text().replace(str(os.getpid()), "999999999", 1)
    assert not note.exists()
    note.write_text(of_an_ended_process.replace(platform.node(), "node12"))
    with pytest.raises(InputError, match=advice), locked(tmp_path):
        pass
    note.write_text(of_an_ended_process)
    with locked(tmp_path):
        assert str(os.getpid()) in note.read_text()


def test_the_systems_lock_refuses_a_second_holder_and_names_no_host(tmp_path):
    with locked(tmp_path):
        with pytest.raises(InputError, match=r"in use by another run; wait .* --out$"), locked(tmp_path):
            pass
        assert [path.stat().st_size for path in tmp_path.iterdir()] == [0]
    with locked(tmp_path):
        pass
