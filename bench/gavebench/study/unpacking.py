"""Run a study from the inputs that a run's folder holds. The folder may come from anyone."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path

from gavebench.config.loading import load_config
from gavebench.config.published import read_published
from gavebench.config.schema import Config
from gavebench.errors import InputError
from gavebench.files.sources import split_source
from gavebench.planning.file_names import files_named
from gavebench.results.as_configured import other_published_lines, other_settings
from gavebench.results.verification import FileCheck
from gavebench.store.folder import INFO, sha256_of
from gavebench.store.info import Inputs, RunInfo
from gavebench.store.outputs import INPUTS
from gavebench.study.inputs import config_text
from gavebench.system.import_path import no_imports_from
from gavebench.system.saving import write_file
from gavebench.usercode.reads import file_digest

_CODE = (".py", ".pyw", ".pyc", ".so", ".pyd", ".dll", ".dylib")
_CHANGED = "it is not the file that the run was made with"


class Unpacked:
    """A run's inputs in a temporary folder, so that nothing can be written into the run's own."""

    def __init__(self, info: RunInfo, folder: Path, scratch: Path) -> None:
        self._folder, self._source, self._top = folder, folder.resolve() / INPUTS, scratch.resolve() / INPUTS
        inputs = info.inputs or Inputs(config="study.yaml")
        self.config, self.working_folder = self._inside(inputs.config), self._inside(inputs.working_folder)
        self.plugins = list(map(self._inside, inputs.plugins))
        self.module_folders = list(map(self._inside, inputs.module_folders))
        # The author may have sent a file that was not copied.
        names = [*inputs.files, *(name for name in inputs.not_copied if not name.startswith(".."))]
        self.present = list(filter(self._is_present, names))
        self.absent = [f"{INPUTS}/{name}" for name in names if name not in self.present]
        for name in self.present:
            self._inside(name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self._source / name, self._inside(name))
        runnable = {*self.plugins, *self.module_folders}  # Python also imports from a zip file
        code = [name for name in self.present if name.lower().endswith(_CODE) or self._inside(name) in runnable]
        self.code = [f"{INPUTS}/{name}" for name in code]
        """The files that `--run-code` may run."""
        self.plugins = [path for path in self.plugins if path.is_file()]

        digests = inputs.not_copied | inputs.files
        faults = {name: "" if _has_digest(self._inside(name), digests[name]) else _CHANGED for name in self.present}
        if self.config.is_file():
            faults[inputs.config] = _config_fault(self.config, info, scratch) or faults.get(inputs.config, "")
        else:
            write_file(self.config, config_text(info))
        self.checks = [FileCheck.of(f"{INPUTS}/{name}", [fault] if fault else []) for name, fault in faults.items()]
        """Whether each is the run's own."""
        if info.inputs is not None:  # before format 4, a cell could be from an earlier config
            self.checks.append(FileCheck.of(INFO, list(self._faults_of_cells(info))))

    def path(self, name: str) -> Path:
        """Of a file that a config or a cell names."""
        path = self.config.parent / name
        self._inside(split_source(str(path))[0], shown_as=name)
        return path

    def in_the_runs_terms(self, error: InputError) -> str:
        """The reader knows nothing of the temporary folder, and has typed no --plugin."""
        return (
            str(error)
            .replace(f"--plugin {self._top}", str(self._top))
            .replace(str(self._top), str(self._folder / INPUTS))
        )

    def check_paths(self, config: Config) -> None:
        for name in files_named(config):
            self.path(name)

    def _faults_of_cells(self, info: RunInfo) -> Iterator[str]:
        rows, about = None, info.config.published
        with suppress(InputError):  # it is absent or has changed, which is said elsewhere
            rows = about and read_published(self.path(about.file))
        for cell in info.cells:
            keys = other_settings(cell, info.config)
            if info.is_from_verify and cell.published:  # it may have been fixed at the published parameters
                keys = [key for key in keys if key != "parameters"]
            if keys:
                yield f"{cell.name} differs from the config in {', '.join(map(repr, keys))}"
            for line in other_published_lines(cell, rows) if rows else ():
                yield f"{cell.name} has other published values than line {line} of their file"

    def _inside(self, name: str, shown_as: str = "") -> Path:
        """Every path that the folder gives is checked here. No link may lead out of it either."""
        path = Path(os.path.normpath(self._top / name))
        is_inside = path.is_relative_to(self._top) and "\0" not in name
        if not is_inside or not self._original(path).resolve().is_relative_to(self._source):
            raise InputError(f"{self._folder / INFO}: {shown_as or name} lies outside the run's folder")
        return path

    def _original(self, path: Path) -> Path:
        return self._source / path.relative_to(self._top)

    def _is_present(self, name: str) -> bool:
        return self._original(self._inside(name)).is_file()


def _config_fault(path: Path, info: RunInfo, scratch: Path) -> str:
    """A digest cannot show a change that was made in run.json, or in both files."""
    write_file(scratch / "config.yaml", config_text(info))
    try:
        kept, own = (dict(load_config(each).config) for each in (path, scratch / "config.yaml"))
    except InputError:
        return "it is not a valid config"
    keys = [repr(key) if key != "only" else "the choice of cells" for key in own if kept[key] != own[key]]
    return f"it differs from run.json in {', '.join(keys)}" if keys else ""


def _has_digest(path: Path, digest: str) -> bool:
    """Git and mail programs may change a text's line ends. A file that was only read has a shorter digest."""
    if sha256_of(path) == digest or file_digest(path) == digest:
        return True
    data = path.read_bytes()
    texts = [] if b"\0" in data else [data.replace(b"\r\n", b"\n").replace(b"\n", end) for end in (b"\n", b"\r\n")]
    return any(hashlib.sha256(text).hexdigest() == digest for text in texts)


@contextmanager
def unpacked(info: RunInfo, folder: Path, run_code: bool) -> Iterator[Unpacked]:
    """With `run_code`, the working folder and the import path are as the run had them. Without it, neither is."""
    with tempfile.TemporaryDirectory(prefix="gavebench-", ignore_cleanup_errors=True) as scratch:
        inputs = Unpacked(info, folder, Path(scratch))
        with no_imports_from(folder), ExitStack() as stack:
            if run_code:
                sys.path[:] = [str(Path(entry).absolute()) for entry in [*sys.path, *map(str, inputs.module_folders)]]
                inputs.working_folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(chdir(inputs.working_folder))
            try:
                yield inputs
            except InputError as error:
                raise InputError(inputs.in_the_runs_terms(error)) from None
