"""Store a run's start and its end in its folder. The caller holds the lock on that folder."""

from dataclasses import replace
from pathlib import Path

from gavebench.parameters.notation import count
from gavebench.store import Run
from gavebench.store.folder import holds_run, save_info, save_run
from gavebench.store.outputs import hide_outputs
from gavebench.store.removing import DISCARDED, SUPERSEDED, set_aside
from gavebench.study.copy_notices import notices_on_copies
from gavebench.study.copying import write_copies
from gavebench.study.inputs import Copies, Origin
from gavebench.study.progress import Display


class Storage:
    """Writes a run and the copies of its inputs into a folder. Call `begin` before the work, and `end` after it."""

    def __init__(self, run: Run, origin: Origin, folder: Path, display: Display) -> None:
        self._origin = origin
        self._folder = folder
        self._display = display
        self._copies: Copies | None = None
        if origin.is_copied:
            # The files are read now, as they are at the start. One of them may be an output of the stored run.
            self._copies = Copies(run.info, origin)

    def begin(self, run: Run, before: Run | None) -> Run:
        """Store the run, and return it with the list of its inputs.

        `before` is the stored run that this one goes on from. Stored work that this run lacks is set aside.
        """
        hide_outputs(self._folder)
        if before is None:
            self._discard_stored_run()
        elif not run.records.starts_with(before.records):
            set_aside(self._folder, SUPERSEDED)
        if self._copies is not None:
            if before is not None:
                # Without this, an interruption would leave the folder without the modules of its finished work.
                self._copies.add_reads(run)
            run = self._write_inputs(self._copies, run)
        save_run(self._folder, run)
        return run

    def end(self, run: Run) -> Run:
        """Copy the modules that the workers have run since the start, and tell the user what the folder holds."""
        if self._copies is None:
            return run
        self._copies.add_reads(run)
        run = self._write_inputs(self._copies, run)
        save_info(self._folder, run.info)
        for notice in notices_on_copies(self._copies, run.info, self._folder):
            self._display.say(notice)
        return run

    def _discard_stored_run(self) -> None:
        if not holds_run(self._folder):
            return
        cells, records = set_aside(self._folder, DISCARDED)
        if records:
            self._display.say(
                f"We set aside the whole stored run: {count(cells, 'cell')} with {count(records, 'record')}. "
                f"It stays in {self._folder / DISCARDED} until gavebench clean."
            )

    def _write_inputs(self, copies: Copies, run: Run) -> Run:
        """Write the copies, and return the run with the list of them."""
        inputs = write_copies(copies, run.info, self._origin, self._folder)
        info = run.info.model_copy(update={"inputs": inputs})
        return replace(run, info=info)
