"""Run a study from the inputs that a run's folder holds. The folder may come from anyone."""

import os
import posixpath
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from gavebench.config.loading import ConfigFile, load_config
from gavebench.config.schema import Config
from gavebench.errors import InputError
from gavebench.files.sources import split_source
from gavebench.planning.file_names import files_named
from gavebench.printed.pairing import read_published
from gavebench.results.files import FileCheck, check_cells, check_config, check_input
from gavebench.store.folder import INFO
from gavebench.store.info import Inputs, RunInfo
from gavebench.store.outputs import INPUTS
from gavebench.study.inputs import config_text
from gavebench.system.import_path import no_imports_from
from gavebench.system.ownership import write_new_files
from gavebench.usercode.origins import is_code_file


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
        base = posixpath.dirname(inputs.config) or "."
        self.lacking = {posixpath.relpath(name, base) for name in inputs.not_copied if name not in self.present}
        """The files that were not copied and not sent, by their names from the config's folder."""
        for name in self.present:
            self._write(self._inside(name), (self._source / name).read_bytes())
        runnable = {*self.plugins, *self.module_folders}  # Python also imports from a zip file
        code = [name for name in self.present if is_code_file(name) or self._inside(name) in runnable]
        self.code = [f"{INPUTS}/{name}" for name in code]
        """The files that `--run-code` may run."""
        self.plugins = [path for path in self.plugins if path.is_file()]

        if not self.config.is_file():
            self._write(self.config, config_text(info))
        self.checks = self._checks(info, inputs, scratch.resolve() / "config.yaml")
        """Whether each is the run's own."""

    def path(self, name: str) -> Path:
        """Of a file that a config or a cell names."""
        path = self.config.parent / name
        self._inside(split_source(str(path))[0], shown_as=name)
        return path

    def study(self, run_code: bool) -> ConfigFile:
        """The config, for doing the whole study again."""
        if self.code and not run_code:
            advice = f"Read these files first: {', '.join(self.code)}. Then add --run-code"
            raise InputError(f"{self._folder} holds its author's code. {advice}")
        source = self._load(self.config)
        self.check_paths(source.config)
        return source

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

    def _checks(self, info: RunInfo, inputs: Inputs, own_config: Path) -> list[FileCheck]:
        digests = inputs.not_copied | inputs.files
        checks = {name: check_input(f"{INPUTS}/{name}", self._inside(name), digests[name]) for name in self.present}
        if inputs.config in checks:
            self._write(own_config, config_text(info))
            checks[inputs.config] = check_config(
                checks[inputs.config], *map(self._valid_config, (self.config, own_config))
            )
        if info.inputs is not None:  # before format 4, a cell could be from an earlier config
            rows, about = None, info.config.published
            with suppress(InputError):  # it is absent or has changed, which is said elsewhere
                rows = read_published(self.path(about.file), info.config).rows if about else None
            return [*checks.values(), check_cells(info, rows)]
        return list(checks.values())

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

    def _write(self, path: Path, content: str | bytes) -> None:
        write_new_files(path.parent, {path.name: content})

    def _load(self, path: Path) -> ConfigFile:
        """Before format 6, a copy left out each key that had its default. Two of the defaults have changed since."""
        source = load_config(path)
        config = source.config
        if "search" not in config.model_fields_set:
            config = config.model_copy(update={"search": "guided"})
        if "statistic" not in config.timing.model_fields_set:
            config = config.model_copy(update={"timing": config.timing.model_copy(update={"statistic": "least"})})
        return replace(source, config=config)

    def _valid_config(self, path: Path) -> Config | None:
        try:
            return self._load(path).config
        except InputError:
            return None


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
