"""What the system says of this computer. Each function may raise anything, so call it through `or_none`."""

import ctypes
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TypeVar

import psutil

T = TypeVar("T")

_FIRST_BUILD_OF_WINDOWS_11 = 22000
_VIRTUAL_MAKES = re.compile("Virtual|VMware|KVM|QEMU|Xen|Parallels|OpenStack|Google Compute|Amazon EC2 (?!.*metal)")
_FINE_MEMORY_BLOCK = 2**27


def or_none(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except Exception:  # each system fails in its own way, and no fact is worth a run
        return None


def lasting_id() -> str:
    """The system's own. A host name does not last: a Mac takes it from the network."""
    if sys.platform == "win32":
        return _from_registry(r"SOFTWARE\Microsoft\Cryptography", "MachineGuid")
    if sys.platform == "darwin":
        return re.findall(r'"IOPlatformUUID" = "(.*)"', output_of("ioreg", "-rd1", "-c", "IOPlatformExpertDevice"))[0]
    found = Path("/etc/machine-id").read_text().strip()
    return found if re.fullmatch("[0-9a-f]{32}", found) and found.strip("0") else ""  # it may say "uninitialized"


def processor_name() -> str:
    if sys.platform == "win32":
        return _from_registry(r"HARDWARE\DESCRIPTION\System\CentralProcessor\0", "ProcessorNameString")
    if sys.platform == "darwin":
        return output_of("sysctl", "-n", "machdep.cpu.brand_string")
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    return next(line.split(":", 1)[1].strip() for line in lines if line.startswith("model name"))


def processor_facts() -> dict[str, str]:
    """Cloud machines of different generations often have one name for their processor."""
    if sys.platform == "win32":
        found = re.search(
            r"Family (?P<family>\d+) Model (?P<model>\d+) Stepping (?P<stepping>\d+)", platform.processor()
        )
        return found.groupdict() if found else {}
    if sys.platform == "darwin":
        keys = {"family": "cpufamily", "model": "model", "L1d cache": "l1dcachesize", "L2 cache": "l2cachesize"}
        return {name: output_of("sysctl", "-n", f"hw.{key}") for name, key in keys.items()}
    first = Path("/proc/cpuinfo").read_text().split("\n\n")[0]
    known = dict(re.findall(r"^(.*?)\s*: (.*)$", first, re.MULTILINE))
    keys = {"family": ("cpu family", "CPU implementer"), "model": ("model", "CPU part"), "stepping": ("stepping",)}
    facts = {name: known[key] for name, spellings in keys.items() for key in spellings if key in known}
    for folder in sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*")):
        level, kind, size = (or_none((folder / name).read_text) or "" for name in ("level", "type", "size"))
        if size and not kind.startswith("Instruction"):
            facts[f"L{level.strip()} cache"] = size.strip()
    return facts


def arm_processor_name() -> str:
    """Linux gives only an ARM core's number, and lscpu has the names. A processor may have cores of several kinds."""
    listing = output_of("lscpu")
    names = [name for name in re.findall(r"^\s*Model name: +(.+)$", listing, re.MULTILINE) if name != "-"]
    vendors = re.findall(r"^\s*Vendor ID: +(?!0x)(.+)$", listing, re.MULTILINE)
    if not names:
        return ""
    return " ".join([*vendors[:1], " and ".join(dict.fromkeys(names))])


def system_name() -> str:
    if sys.platform == "win32":
        return windows_name(platform.release(), platform.version(), platform.win32_edition() or "")
    if sys.platform == "darwin":
        return "macOS " + output_of("sw_vers", "-productVersion")
    return f"{platform.system()} {platform.release().split('-')[0]}"


def windows_name(release: str, version: str, edition: str) -> str:
    """Before version 3.12, Python gives the release 10 for Windows 11 and for Windows Server too."""
    if "Server" in edition or "Server" in release:
        return "Windows Server"
    build = int(version.split(".")[2])
    if release == "10" and build >= _FIRST_BUILD_OF_WINDOWS_11:
        return "Windows 11"
    return f"Windows {release}"


def is_virtual() -> bool:
    if sys.platform == "win32":
        bios = r"HARDWARE\DESCRIPTION\System\BIOS"
        make = " ".join(_from_registry(bios, name) for name in ("SystemManufacturer", "SystemProductName"))
        return _VIRTUAL_MAKES.search(make) is not None
    if sys.platform == "darwin":
        return output_of("sysctl", "-n", "kern.hv_vmm_present") == "1"
    if "hypervisor" in Path("/proc/cpuinfo").read_text().split():  # only x86 has that flag
        return True
    make = " ".join(Path("/sys/class/dmi/id", name).read_text().strip() for name in ("sys_vendor", "product_name"))
    return _VIRTUAL_MAKES.search(make) is not None


def installed_memory() -> int | None:
    """In bytes. On Linux and Windows, psutil's total is less by what the firmware and the kernel keep."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_uint64()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value or None
    if sys.platform == "darwin":
        return psutil.virtual_memory().total
    return or_none(_memory_modules) or _memory_of_a_virtual_machine()


def _memory_modules() -> int:
    """udev keeps the firmware's list of them where every user can read it."""
    listing = Path("/run/udev/data/+dmi:id").read_text(errors="replace")
    return sum(int(size) for size in re.findall(r"^E:MEMORY_DEVICE_\d+_SIZE=(\d+)$", listing, re.MULTILINE))


def _memory_of_a_virtual_machine() -> int | None:
    """The kernel's blocks add up to it if they are small. In a real machine they lack what the graphics take."""
    folder = Path("/sys/devices/system/memory")
    block = int((folder / "block_size_bytes").read_text(), 16)
    if block > _FINE_MEMORY_BLOCK or not is_virtual():
        return None
    total = block * len(list(folder.glob("memory[0-9]*")))
    return total if total % 2**29 == 0 else None


def _from_registry(key: str, name: str) -> str:
    winreg = import_module("winreg")
    with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key) as opened:
        return str(winreg.QueryValueEx(opened, name)[0]).strip()


def output_of(*command: str) -> str:
    in_english = os.environ | {"LC_ALL": "C"}
    done = subprocess.run(command, env=in_english, capture_output=True, text=True, check=True, timeout=10)
    return done.stdout.strip()
