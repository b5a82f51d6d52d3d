"""Gather the entries that are about one result."""

from dataclasses import dataclass, replace

from gavebench.grouping import grouped
from gavebench.printed.entries import Entry, Table
from gavebench.printed.headings import Fact


@dataclass(eq=False)
class Record:
    facts: tuple[Fact, ...]
    entries: dict[str, Entry]
    """By the name of their quantity, which is empty if the table gives none."""


def records_of(table: Table) -> list[Record]:
    records = []
    for entries in grouped(table.entries, lambda entry: (entry.slot, entry.facts)).values():
        once = {(entry.box, entry.position, _name(entry)): entry for entry in entries}  # a box may span
        records += _records(list(once.values()))
    return records


def _records(entries: list[Entry]) -> list[Record]:
    """A method may be listed twice with two values of ω. Any other quantity that comes twice is in doubt."""
    by_name = grouped(entries, _name)
    names = list(map(_name, entries))
    period = len(by_name)
    has_parameter = any(entry.quantity and entry.quantity.is_parameter for entry in entries)
    repeats_exactly = names == names[:period] * (len(names) // period)
    if len(names) == period or (has_parameter and period > 1 and repeats_exactly):
        groups = [entries[start : start + period] for start in range(0, len(entries), period)]
    else:
        groups = [[] for _ in range(max(map(len, by_name.values())))]
        for name, namesakes in by_name.items():
            fault = f"its headings are those of another {name or 'entry'} too" if len(namesakes) > 1 else ""
            for group, entry in zip(groups, namesakes, strict=False):
                group.append(replace(entry, fault=entry.fault or fault))
    return [Record(group[0].facts, {_name(entry): entry for entry in group}) for group in groups]


def _name(entry: Entry) -> str:
    return entry.quantity.name if entry.quantity else ""
