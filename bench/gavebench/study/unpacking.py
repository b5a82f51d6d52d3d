"""Run a study from the inputs that a run's folder holds. The folder may come from anyone."""

import os
import posixpath
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

from gavebench.config.loading import ConfigFile
from gavebench.config.schema import Config
from gavebench.errors import InputError
from gavebench.files.sources import split_source
from gavebench.planning.file_names import files_named
from gavebench.printed.pairing import read_published
from gavebench.printed.published import PublishedRow
from gavebench.results.files import FileCheck, check_cells, check_config, check_input
from gavebench.store.folder import INFO
from gavebench.store.info import Inputs, RunInfo
from gavebench.store.outputs import INPUTS
from gavebench.study.config_copy import config_text, load_config_copy
from gavebench.system.import_path import no_imports_from
from gavebench.system.ownership import write_new_files
from gavebench.usercode.origins import is_code_file


class Unpacked:
    """A run's inputs in a temporary folder, so that nothing can be written into the run's own."""

    def __init__(self, info: RunInfo, folder: Path, scratch: Path) -> None:
        self._folder = folder
        self._stored_inputs = folder.resolve() / INPUTS
        self._scratch_inputs = scratch.resolve() / INPUTS
        inputs = info.inputs or Inputs(config="study.yaml")

        # These paths lead into the temporary folder.
        self.config = self._inside(inputs.config)
        self.working_folder = self._inside(inputs.working_folder)
        plugins = [self._inside(name) for name in inputs.plugins]
        self.module_folders = [self._inside(name) for name in inputs.module_folders]

        # The author may have sent a file that was not copied.
        may_be_sent = [name for name in inputs.not_copied if not name.startswith("..")]
        expected = [*inputs.files, *may_be_sent]
        self.present = [name for name in expected if self._is_present(name)]
        """The files that the folder holds, by their names from `inputs`."""
        self.absent = [f"{INPUTS}/{name}" for name in expected if name not in self.present]
        """The files that it does not hold, by their names from the run's folder."""
        not_sent = [name for name in inputs.not_copied if name not in self.present]
        config_folder = posixpath.dirname(inputs.config) or "."
        self.lacking = {posixpath.relpath(name, config_folder) for name in not_sent}
        """The files that were not copied and not sent, by their names from the config's folder."""

        for name in self.present:
            _write(self._inside(name), (self._stored_inputs / name).read_bytes())
        self.plugins = [path for path in plugins if path.is_file()]
        if not self.config.is_file():
            _write(self.config, config_text(info))

        runnable = {*plugins, *self.module_folders}  # an entry of the import path may be a zip file
        code_files = [name for name in self.present if is_code_file(name) or self._inside(name) in runnable]
        self.code = [f"{INPUTS}/{name}" for name in code_files]
        """The files that `--run-code` may run."""
        self.checks = self._check_files(info, inputs, scratch.resolve())
        """For each file, whether it is the one that the run was made with."""

    def path(self, name: str) -> Path:
        """Return the path of a file that a config or a cell names. Refuse a name that leads out of the folder."""
        path = self.config.parent / name
        file = split_source(str(path)).file
        self._inside(file, shown_as=name)
        return path

    def check_paths(self, config: Config) -> None:
        """Refuse a config that names a file outside the folder."""
        for name in files_named(config):
            self.path(name)

    def study(self, run_code: bool) -> ConfigFile:
        """Load the config, in order to do the whole study again. A folder that holds code needs `run_code`."""
        if self.code and not run_code:
            advice = f"Read these files first: {', '.join(self.code)}. Then add --run-code"
            raise InputError(f"{self._folder} holds its author's code. {advice}")
        source = load_config_copy(self.config)
        self.check_paths(source.config)
        return source

    def in_the_runs_terms(self, error: InputError) -> str:
        """Reword an error for a reader who knows nothing of the temporary folder, and has typed no --plugin."""
        scratch = str(self._scratch_inputs)
        without_flag = str(error).replace(f"--plugin {scratch}", scratch)
        return without_flag.replace(scratch, str(self._folder / INPUTS))

    def _check_files(self, info: RunInfo, inputs: Inputs, scratch: Path) -> list[FileCheck]:
        """Compare each file with its digest. Then compare the config and the cells with what run.json says."""
        digests = inputs.not_copied | inputs.files
        check_by_name = {}
        for name in self.present:
            check_by_name[name] = check_input(f"{INPUTS}/{name}", self._inside(name), digests[name])

        if inputs.config in check_by_name:
            from_run_json = scratch / "config.yaml"
            _write(from_run_json, config_text(info))
            copied_config = _config_if_valid(self.config)
            recorded_config = _config_if_valid(from_run_json)
            check_by_name[inputs.config] = check_config(check_by_name[inputs.config], copied_config, recorded_config)

        checks = list(check_by_name.values())
        if info.inputs is not None:  # before format 4, a cell could be from an earlier config
            checks.append(check_cells(info, self._published_rows(info.config)))
        return checks

    def _published_rows(self, config: Config) -> list[PublishedRow] | None:
        """Read the folder's copy of the published values. Return None if there is none that can be read."""
        if config.published is None:
            return None
        try:
            return read_published(self.path(config.published.file), config).rows
        except InputError:  # it is absent or has changed, which is said elsewhere
            return None

    def _inside(self, name: str, shown_as: str = "") -> Path:
        """Return the path in the temporary folder for a name from `inputs`.

        Every name that the run's folder gives is checked here. Neither the name nor a link may lead out of `inputs`.
        """
        path = Path(os.path.normpath(self._scratch_inputs / name))
        name_stays_inside = path.is_relative_to(self._scratch_inputs) and "\0" not in name
        if name_stays_inside and self._stored_path(path).resolve().is_relative_to(self._stored_inputs):
            return path
        raise InputError(f"{self._folder / INFO}: {shown_as or name} lies outside the run's folder")

    def _stored_path(self, scratch_path: Path) -> Path:
        """Return the path in the run's folder that corresponds to one in the temporary folder."""
        return self._stored_inputs / scratch_path.relative_to(self._scratch_inputs)

    def _is_present(self, name: str) -> bool:
        return self._stored_path(self._inside(name)).is_file()


def _write(path: Path, content: str | bytes) -> None:
    write_new_files(path.parent, {path.name: content})


def _config_if_valid(path: Path) -> Config | None:
    try:
        return load_config_copy(path).config
    except InputError:
        return None


@contextmanager
def unpacked(info: RunInfo, folder: Path, run_code: bool) -> Iterator[Unpacked]:
    """Unpack a run's inputs for the time of the block.

    Only with `run_code` are the working folder and the import path set as the run had them.
    """
    with tempfile.TemporaryDirectory(prefix="gavebench-", ignore_cleanup_errors=True) as scratch:
        inputs = Unpacked(info, folder, Path(scratch))
        with no_imports_from(folder), ExitStack() as stack:
            if run_code:
                # A relative entry would lead elsewhere after the change of the working folder.
                import_path = [Path(entry) for entry in sys.path] + inputs.module_folders
                sys.path[:] = [str(entry.absolute()) for entry in import_path]
                inputs.working_folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(chdir(inputs.working_folder))
            try:
                yield inputs
            except InputError as error:
                raise InputError(inputs.in_the_runs_terms(error)) from None
