"""What counts as another machine, and what a manuscript says of one."""

import hashlib
import platform
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from gavebench.report.setup.machine import machine_sentence
from gavebench.store import Code, Machine
from gavebench.store.machine import Hardware
from gavebench.system import computer
from gavebench.workers import machine
from gavebench.workers.machine import describe_machine

GIB = 2**30
HERE = Machine(
    id="a",
    cpu="Xeon",
    cores=16,
    memory=int(15.3 * GIB),
    system="Linux 6.8.0 x86_64",
    python="CPython 3.11.7",
    libraries={"scipy": "1.17.1"},
    blas=["openblas 0.3.30 Haswell, threads: 1"],
)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's files")


@pytest.mark.parametrize(
    ("change", "differences"),
    [
        ({"memory": HERE.memory - 4096}, []),
        ({"system": "Linux 6.11.2 x86_64"}, []),
        ({"blas": [*HERE.blas, "mkl 2026, threads: 1"]}, []),
        ({"hardware": Hardware(cores=8, threads=16, memory=16 * GIB), "system_name": "Linux 6.8.0"}, []),
        ({"memory": 31 * GIB}, ["memory"]),
        ({"system": "Windows 11 AMD64"}, ["system"]),
        ({"blas": ["openblas 0.3.30 Nehalem, threads: 1"]}, ["BLAS"]),
        ({"python": "CPython 3.11.8"}, ["Python"]),
        ({"libraries": {"scipy": "1.17.0"}}, ["libraries"]),
        ({"id": "b"}, ["identity"]),
    ],
)
def test_what_makes_another_machine(change, differences):
    other = HERE.model_copy(update=change)
    assert HERE.differences(other) == other.differences(HERE) == differences


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The system's files are read from an empty folder, which this fills."""
    monkeypatch.setattr(computer, "Path", lambda first, *rest: Path(tmp_path, first.lstrip("/"), *rest))

    def write(name, text):
        computer.Path(name).parent.mkdir(parents=True, exist_ok=True)
        computer.Path(name).write_text(text)

    return write


@on_linux
@pytest.mark.parametrize("content", [None, "", "uninitialized\n"])
def test_without_an_identifier_the_host_name_decides(files, monkeypatch, content):
    if content is not None:
        files("/etc/machine-id", content)
    first = describe_machine("", 1)
    monkeypatch.setattr(platform, "node", lambda: "another")
    assert first.id == ""
    assert first.differences(describe_machine("", 1)) == ["host name"]


@on_linux
def test_an_arm_processor_has_a_name_and_keeps_its_identity(files, monkeypatch):
    files("/etc/machine-id", "ab" * 16)
    files("/proc/cpuinfo", "processor\t: 0\nCPU implementer\t: 0x41\nCPU part\t: 0xd05\n")
    listing = "Vendor ID:      ARM\n  Model name:   Cortex-A55\n    Model:      0\n  Model name:   Cortex-A76"
    monkeypatch.setattr(computer, "output_of", lambda *_: listing)
    found = describe_machine("", 1)
    assert found.cpu == "ARM Cortex-A55 and Cortex-A76"
    assert found.id == hashlib.sha256(f"{'ab' * 16}|Linux||{psutil.cpu_count()}".encode()).hexdigest()[:12]


@on_linux
def test_installed_memory_is_read_and_never_guessed(files):
    files("/sys/devices/system/memory/block_size_bytes", "8000000\n")
    for number in range(16):
        files(f"/sys/devices/system/memory/memory{number}/online", "1")
    files("/proc/cpuinfo", "flags\t: fpu\n")
    assert describe_machine("", 1).hardware.memory is None
    files("/proc/cpuinfo", "flags\t: fpu hypervisor\n")
    assert computer.installed_memory() == 2 * GIB
    sizes = ["0_SIZE", "0_VOLATILE_SIZE", "1_SIZE"]
    files("/run/udev/data/+dmi:id", "".join(f"E:MEMORY_DEVICE_{name}={8 * GIB}\n" for name in sizes))
    assert computer.installed_memory() == 16 * GIB


def test_the_blas_of_a_plugins_package_is_not_the_machines(monkeypatch):
    pool = {"user_api": "blas", "internal_api": "openblas", "num_threads": 1}
    pools = [pool | {"version": name, "filepath": f"/site-packages/{name}.libs/blas.so"} for name in ("scipy", "scs")]
    monkeypatch.setattr(machine, "threadpool_info", lambda: pools)
    assert [each.split()[1] for each in describe_machine("", 1).blas if "openblas" in each] == ["scipy"]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        (("10", "10.0.19045", "Professional"), "Windows 10"),
        (("10", "10.0.22631", "Core"), "Windows 11"),
        (("11", "10.0.26100", "Core"), "Windows 11"),
        (("10", "10.0.26100", "ServerDatacenter"), "Windows Server"),
    ],
)
def test_the_name_of_windows(given, name):
    assert computer.windows_name(*given) == name


WHOLE = Hardware(cores=8, threads=16, memory=16 * GIB)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"hardware": WHOLE}, "on Xeon (8 cores, 16 threads, 16 GiB of memory) under"),
        ({"hardware": WHOLE, "cores": 2, "memory": 4 * GIB}, "memory; limited to 2 logical processors and 4 GiB)"),
        ({"hardware": Hardware(cores=16, threads=16, is_virtual=True)}, "virtual machine on Xeon (16 virtual cores) "),
        ({"system": "Windows 10 AMD64", "system_name": "Windows 11"}, "under Windows 11 AMD64"),
        ({"system": "Windows 10 AMD64"}, "on Xeon (16 usable logical processors) under Windows AMD64"),
        ({"cpu": "", "cores": None}, "on a computer under Linux"),
    ],
)
def test_the_machine_in_print(change, words):
    info = SimpleNamespace(machine=HERE.model_copy(update=change), code=Code(version="1"))
    assert words in " ".join(machine_sentence(info).split())
