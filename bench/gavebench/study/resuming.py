"""Join a new plan to the work that a folder already holds. Work is kept for as long as its basis is unchanged."""

from dataclasses import dataclass, field

from gavebench.parameters.notation import count
from gavebench.planning.plan import Plan
from gavebench.results import Results
from gavebench.results.faults import faults_of
from gavebench.store import Cell, Run, RunInfo
from gavebench.store.info import Software, looks_of
from gavebench.store.records import Conditions, QuantityValues, Record, Records, Retime, Sample, Solution, Trial
from gavebench.study.current_cells import current_cells
from gavebench.study.inheritance import Inheritance

_OF_THE_TIMING = Solution | Sample | Trial | Retime  # records that hold only on one machine with the same software
_OF_THE_PROBLEM = QuantityValues | Conditions  # records that are computed again when our own code has changed


@dataclass
class Joined:
    """A run that has taken over stored work, with what it must do again and what the user is told of that."""

    run: Run
    changes: dict[str, list[Cell]] = field(default_factory=dict)
    """Sentences for the user, each with the cells that go in place of its braces."""
    lost_times: set[str] = field(default_factory=set)
    """The keys of the cells that have lost their times. They are timed again, whether or not they were asked for."""
    lost_sweeps: set[str] = field(default_factory=set)
    """The keys of the cells that are swept again, whether or not they were asked for."""
    unconfirmed: set[str] = field(default_factory=set)
    """The keys of the cells whose work is from other software or another machine. It is kept only if it repeats."""
    was_finished: bool = False
    """Whether the stored run did all that it was asked."""

    def note(self, sentence: str, cell: Cell) -> None:
        """Count a cell among those that a sentence is about."""
        self.changes.setdefault(sentence, []).append(cell)

    def notices(self) -> list[str]:
        """Return the sentences that are about any cell, with words such as "4 cells of MN, SSMN" filled in."""
        notices = []
        for sentence, cells in self.changes.items():
            if not cells:
                continue
            labels = ", ".join(dict.fromkeys(cell.method.label for cell in cells))
            subject = f"{count(len(cells), 'cell')} of {labels}"
            notices.append(sentence.replace("{}", subject) + ".")
        return notices


def join(stored: Run, plan: Plan, new: RunInfo) -> Joined:
    """Let a new run take over the stored work. `new` describes that run as it would begin in an empty folder."""
    old = stored.info
    keys_with_work = {record.cell for record in stored.records.in_order}
    if not any(cell.key in keys_with_work for cell in [*old.shelved, *old.cells]):
        return Joined(Run(new, Records()))

    cells, tables = current_cells(plan, old, keys_with_work)
    inheritance = Inheritance(old, keys_with_work, cells)
    changes = inheritance.changes()
    records = inheritance.inherited(stored.records.in_order)
    unconfirmed = {heir.key for old_key, heir in inheritance.heirs.items() if old_key in old.unconfirmed}
    earlier_starts = old.starts
    label = new.machine.label or old.machine.label

    cause = _other_conditions(old, new)
    if cause:
        sentence = cause + ", so {} will be timed again. A sweep is kept if its result repeats"
        is_another_machine = "identity" in old.machine.differences(new.machine)
        if is_another_machine and label != new.machine.label:
            sentence += ". The old machine's label is dropped; --label gives a new one"
            label = ""
        changes[sentence] = list(inheritance.successors.values())
        records = [record for record in records if not isinstance(record, _OF_THE_TIMING)]
        unconfirmed = {heir.key for heir in inheritance.heirs.values()}
        earlier_starts = []
    if _is_other_code(old, new):
        records = [record for record in records if not isinstance(record, _OF_THE_PROBLEM)]
    kept = _with_times_owed(records, stored.records, inheritance.successors)

    current_keys = {cell.key for cell in cells}
    asked_keys = {cell.key for cell in plan.cells}
    info = new.model_copy(
        update={
            "cells": cells,
            "tables": tables,
            "shelved": inheritance.shelved,
            "unconfirmed": sorted(unconfirmed - current_keys),
            "not_asked": sorted(current_keys - asked_keys),
            "inputs": old.inputs,
            "machine": new.machine.model_copy(update={"label": label}),
            "earlier_software": _earlier_software(old, new, kept),
            "starts": earlier_starts + new.starts,
            "looks": looks_of(cells, old.looks),
        }
    )
    return Joined(
        Run(info, kept),
        changes,
        lost_times={record.cell for record in kept.in_order if isinstance(record, Retime)},
        unconfirmed=unconfirmed & current_keys,
        was_finished=not faults_of(Results(stored)).not_run,
    )


def _is_other_code(old: RunInfo, new: RunInfo) -> bool:
    """Whether gavebench itself has changed since the stored run."""
    return old.code.version != new.code.version or old.code.digest != new.code.digest


def _other_conditions(old: RunInfo, new: RunInfo) -> str:
    """Say in a clause what has changed that may change a time or the last bits of a result. "" if nothing has."""
    causes = []
    if old.code.version != new.code.version:
        causes.append(f"gavebench is {new.code.version} in place of {old.code.version}")
    elif _is_other_code(old, new):
        causes.append("gavebench's own code has changed")

    differences = old.machine.differences(new.machine)
    if "libraries" in differences:
        differences.remove("libraries")
        for name, version in new.machine.libraries.items():
            old_version = old.machine.libraries.get(name, version)
            if old_version != version:
                causes.append(f"{name} is {version} in place of {old_version}")
    if differences:
        article = "the" if causes else "The"  # the first cause begins the sentence
        causes.append(f"{article} machine has changed ({', '.join(differences)})")
    return " and ".join(causes)


def _earlier_software(old: RunInfo, new: RunInfo, kept: Records) -> list[Software]:
    """List the other releases and libraries that may have made the sweeps that are kept."""
    if not any(kept.points.values()):
        return []
    last = Software(version=old.code.version, libraries=old.machine.libraries)
    present = Software(version=new.code.version, libraries=new.machine.libraries)
    return [software for software in [*old.earlier_software, last] if software != present]


def _with_times_owed(records: list[Record], stored: Records, successors: dict[str, Cell]) -> Records:
    """Add a `Retime` for each cell that has lost its times. So it gets them back even if this run is interrupted."""
    timed_or_owed_before = {record.cell for record in stored.in_order if isinstance(record, Solution | Retime)}
    timed_or_owed_now = {record.cell for record in records if isinstance(record, Solution | Retime)}
    kept = Records(records)
    for old_key, cell in successors.items():
        if old_key in timed_or_owed_before and cell.key not in timed_or_owed_now:
            kept.add(Retime(cell=cell.key))
    return kept
