"""Saving and limits, as other systems and batch queues have them."""

import errno
import os
import stat
import sys
from pathlib import Path

import pytest

from gavebench import InputError
from gavebench.system import resources, saving

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@posix
def test_saving_keeps_links_modes_and_the_users_files(tmp_path):
    target, link, hard, mine = (tmp_path / name for name in ("z", "link", "hard", "z.partial"))
    for path in (target, mine):
        path.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    saving.write_file(link, b"new")
    assert link.is_symlink()
    assert target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    hard.hardlink_to(target)
    saving.write_file(hard, b"newer")
    target.chmod(0o440)
    with pytest.raises(InputError, match="read-only"):
        saving.write_file(target, b"newest")
    assert {path.read_text() for path in tmp_path.iterdir() if path != mine} == {"newer"}
    assert mine.read_text() == "old"


@posix
def test_saving_to_a_fifo(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    reader = os.open(tmp_path / "fifo", os.O_RDONLY | os.O_NONBLOCK)
    saving.write_file(tmp_path / "fifo", b"1.0\n")
    assert os.read(reader, 9) == b"1.0\n"
    assert (tmp_path / "fifo").is_fifo()
    os.close(reader)


def test_a_file_that_a_viewer_holds(tmp_path, monkeypatch):
    refusals, replace = [2], os.replace

    def held(*paths):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(saving, "_RETRY_SECONDS", (0, 0, 0))
    saving.write_file(tmp_path / "table.csv", b"first")
    refusals[0] = 99
    with pytest.raises(InputError, match="such as a viewer"):
        saving.write_file(tmp_path / "table.csv", b"second")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]


@posix
@pytest.mark.parametrize(
    ("membership", "mount", "files"),
    [
        (
            "0::/job/step",
            "/ {} rw - cgroup2 none rw",
            {"job/step/memory.max": "max", "job/memory.max": "123456789", "job/cpu.max": "50000 100000"},
        ),
        ("0::/pod/job", "/pod {} rw - cgroup2 none rw", {"job/memory.max": "123456789", "cpu.max": "100000 100000"}),
        (
            "3:cpu,memory:/job/step",
            "/ {} rw shared:1 - cgroup none rw,cpu,memory",
            {
                "job/memory.limit_in_bytes": "123456789",
                "job/step/cpu.cfs_quota_us": "9",
                "job/step/cpu.cfs_period_us": "10",
            },
        ),
    ],
)
def test_limits_of_a_batch_job(tmp_path, monkeypatch, membership, mount, files):
    monkeypatch.setattr(resources, "_SELF", tmp_path)
    for name, text in (files | {"cgroup": membership, "mountinfo": "1 0 0:1 " + mount.format(tmp_path)}).items():
        Path(tmp_path, name).parent.mkdir(parents=True, exist_ok=True)
        Path(tmp_path, name).write_text(text + "\n")
    assert resources.total_memory() == 123456789
    assert resources.usable_cores() == 1


@pytest.mark.processes
def test_workers_get_accelerates_thread_limit(cli):
    Path("p.py").write_text(
        "import os, gavebench\n@gavebench.register_method('m')\nclass M:\n"
        "    def prepare(self, *_): raise ValueError('threads=' + os.environ['VECLIB_MAXIMUM_THREADS'])"
    )
    Path("s.yaml").write_text("tables: {example: 1, mu: 4}\nsizes: 3\nmethods: m")
    assert "threads=2" in cli("run", "s.yaml", "--plugin", "p.py", "--threads", 2)[1]
