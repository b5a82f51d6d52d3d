"""From a table's records to published rows."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from gavebench.config.values import Value, to_value
from gavebench.errors import InputError
from gavebench.methods.statuses import NOT_RUN, PARTLY_SOLVED, Status
from gavebench.printed.captions import has_unread_equation, noted_settings, stated_facts
from gavebench.printed.entries import Entry, Table
from gavebench.printed.grid import Box, Grid, plain
from gavebench.printed.headings import Fact, Role, Vocabulary, is_remark, parameter_of
from gavebench.printed.published import UNREAD, Doubt, PublishedRow, PublishedValues, Source
from gavebench.printed.records import Record, records_of
from gavebench.printed.values import digits_of, is_absent, is_failure, order_of_magnitude, shift_factor

MEASURES = ("it", "res", "cpu", "solved")
_SHARE = re.compile(r"(?P<solved>[0-9]+\.?[0-9]*|\.[0-9]+) *(?:(?:/|of) *(?P<of>[1-9][0-9]*)|(?P<percent>%))?")
_OF_A_PROBLEM = re.compile(r"(test )?(problem|matri[xc]|name|data ?set|famil[yi])(e?s)?|", re.IGNORECASE)
_ACRONYM = re.compile(r"(?!IT$|RES$|CPU$)[A-Z]{2,4}")
_STORED_COLUMNS = ("table", "case", "n", "method", "problem_parameters", "parameters", "test", "it", "res", "cpu")


class RowReader:
    """Reads the tables of one file, and counts their numbers."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.doubts: list[Doubt] = []
        self._vocabulary = vocabulary
        self._serials: dict[tuple[Box, object], int] = {}

    @property
    def numbers(self) -> int:
        return len(self._serials)

    def rows(self, table: Table, /, **about: Any) -> list[PublishedRow]:
        """`about` has the fields that all rows of the table share, unless a row says otherwise."""
        records = [each for each in records_of(table) if not _was_not_run(each)]
        if not table.is_list:
            records = [each for each in map(_without_remarks, records) if each.entries]
        common = set.intersection(*(set(record.facts) for record in records)) if records else set()
        stated = [] if table.is_list else self._stated_facts(table.grid)
        solved = [each.entries["solved"].text for each in records if "solved" in each.entries]
        solved_is_share = _are_shares([text for text in solved if not is_failure(text)])
        about |= {"part": table.grid.place, "is_list": table.is_list, "stated": self._stated_settings(stated)}
        about["caption"] = "" if table.is_list else " ".join(self._methods_in(table.grid.caption))
        if has_unread_equation(table.grid):
            about["fault"] = "its caption or its note has an equation that is not read"

        rows = []
        for record in records:
            row: dict[str, Any] = about | {"settings": {}, "names": [], "titles": []}
            sources: dict[str, Source] = {}
            doubts: list[tuple[Box, str]] = []
            row["is_shift"] = _is_shift(record, stated)
            facts = list(record.facts)
            if not any(fact.role is Role.SIZE for fact in facts):
                facts += [fact for fact in stated if fact.role is Role.SIZE]
            for fact in facts:
                if cause := self._add_fact(row, sources, fact, fact in common):
                    doubts.append((fact.box, cause))
                    row["fault"] = cause
            values: dict[str, Any] = {"line": min(entry.box.line for entry in record.entries.values())}
            for name, entry in record.entries.items():
                source = self._source(entry.box, entry.position, entry.text)
                if cause := entry.fault or _add_entry(row, values, name, entry, solved_is_share):
                    doubts.append(
                        (entry.box, f"{_quoted(entry.text, table.is_list) or 'an entry'} is not read: {cause}")
                    )
                    if entry.quantity and entry.quantity.is_parameter:
                        row["fault"] = f"its {name} is not read"
                    elif entry.quantity is None:
                        row["fault"] = "a value that may be one of its parameters is not read"
                else:
                    text = entry.value.digits if entry.value and entry.value.digits else entry.text
                    if name in row["settings"] and self._is_private(row, name):
                        text = row["settings"][name] = UNREAD
                    sources[name] = source.model_copy(update={"text": text, "in_brackets": entry.position > 0})
            if doubts and table.is_list:
                box, cause = doubts[0]
                raise InputError(f"line {box.line}: {cause}")
            self.doubts += [Doubt(place=box.place, cause=cause, paired=row["paired"]) for box, cause in doubts]
            if "fault" in row or any(not source.is_label for source in sources.values()):
                row["values"] = PublishedValues(**_with_failure(values), sources=sources)
                rows.append(PublishedRow(**row))
        return rows

    def _methods_in(self, text: str) -> list[str]:
        """The config does not give a method's default label, such as MM. So any short acronym may be one."""
        words = [word for word in re.findall(r"[\w-]+", text) if not word.islower()]
        return [word for word in words if _ACRONYM.fullmatch(word) or self._vocabulary.role_of(word) is Role.METHOD]

    def _stated_facts(self, grid: Grid) -> list[Fact]:
        """A note that has a mark or names a method may be about some rows only, so its values are not used."""
        noted = noted_settings(grid)
        has_mark = re.search(r"(?<![\w)])[\^*†‡]", grid.note)
        if has_mark or grid.shares_note or self._methods_in(grid.note):
            noted = [replace(fact, text=UNREAD) for fact in noted]
        return stated_facts(grid) + noted

    def _stated_settings(self, facts: list[Fact]) -> dict[str, list[Value]]:
        settings: dict[str, list[Value]] = {}
        for fact in facts:
            if fact.role is not Role.SETTING:
                continue
            value = _setting(fact.text, fact.name)
            if not self._is_a_value(fact.name, value):
                value = UNREAD
            if value not in settings.setdefault(fact.name, []):
                settings[fact.name].append(value)
        return settings

    def _is_a_value(self, name: str, value: Value) -> bool:
        """A text is one only if it is a single word for a setting that we know, as in shift = diagonal."""
        if not isinstance(value, str):
            return True
        return name in self._vocabulary.settings and bool(re.fullmatch(r"[\w./+-]+", value))

    def _is_private(self, row: dict[str, Any], name: str) -> bool:
        """A run copies a CSV list. Of a manuscript it keeps values only."""
        return not row["is_list"] and not self._is_a_value(name, row["settings"][name])

    def _source(self, box: Box, part: object, text: str) -> Source:
        serial = self._serials.setdefault((box, part), len(self._serials))
        return Source(place=box.place, serial=serial, text=text)

    def _add_fact(self, row: dict[str, Any], sources: dict[str, Source], fact: Fact, is_common: bool) -> str:
        """Returns why it cannot be added, if so."""
        quoted = _quoted(fact.text, row["is_list"])
        if fact.role in (Role.SIZE, Role.TABLE):
            key = "table" if fact.role is Role.TABLE else {"m": "size"}.get(fact.name, fact.name)
            digits = digits_of(fact.text)
            if digits is None or not float(digits).is_integer():
                return " ".join(filter(None, ["the", key, quoted, "is not a whole number"]))
            if fact.role is Role.SIZE and row.get(key, int(float(digits))) != int(float(digits)):
                return "its caption gives more than one size"
            row[key] = int(float(digits))
        elif fact.role in (Role.METHOD, Role.CASE):
            row[fact.role.name.lower()] = fact.text
        elif fact.role is Role.NAME and not (row["is_list"] or fact.name in ("test", "tol") or is_remark(fact.name)):
            is_title = is_common and _OF_A_PROBLEM.fullmatch(fact.name)  # any other heading may name a setting
            row["titles" if is_title else "names"].append(fact.text)
        elif fact.name and (row["is_list"] or fact.name != "example" or not is_common):
            row["settings"][fact.name] = _setting(fact.text, fact.name)
            text = digits_of(fact.text) or fact.text
            if self._is_private(row, fact.name):
                text = row["settings"][fact.name] = UNREAD
            is_of_method = fact.name == "parameter" or parameter_of(fact.name) is not None
            if is_of_method and fact.name not in self._vocabulary.constants:
                source = self._source(fact.box, fact.name, text)
            else:
                source = Source(place=fact.box.place, serial=-1, text=text)
            sources[fact.name] = source.model_copy(update={"is_label": True})
            if fact.name == "omega" and isinstance(row["settings"]["omega"], str):
                return " ".join(filter(None, ["the omega", quoted, "is not a number"]))
        return ""


def _quoted(text: str, is_list: bool) -> str:
    """For a message, which a run stores. Empty for a manuscript's words, since they may be private."""
    without_commands = re.sub(r"\\[A-Za-z]+", "", text)
    has_word = re.search(r"[^\W\d]{2}", without_commands)
    return repr(text[:40]) if is_list or not has_word else ""


def _without_remarks(record: Record) -> Record:
    """A remark with an equation stays, since it may give a parameter."""
    facts = tuple(fact for fact in record.facts if "=" in fact.text or not is_remark(fact.name))
    entries = {name: entry for name, entry in record.entries.items() if "=" in entry.text or not is_remark(name)}
    return Record(facts, entries)


def _is_shift(record: Record, stated: list[Fact]) -> bool:
    texts = [fact.text for fact in record.facts if fact.name == "omega"]
    if "omega" in record.entries:
        texts.append(record.entries["omega"].text)
    if not texts:
        texts = [fact.text for fact in stated if fact.name == "omega"]
    return any(map(shift_factor, texts))


def _add_entry(row: dict[str, Any], values: dict[str, Any], name: str, entry: Entry, solved_is_share: bool) -> str:
    """Returns why it cannot be added, if so."""
    value = entry.value
    if name == "solved":
        row["solved"] = _solved(entry.text, solved_is_share)
        is_read = row["solved"] is not None or is_failure(entry.text)
        return "" if is_read else "solved is a count or a share, such as 98, 98/100, 98% or 0.98"
    if name in MEASURES:
        if value is None or (value.digits or "").startswith("-"):
            return f"it is not a number that {name.upper()} can be"
        values[name] = value.digits
        if name == "res":
            values[name] = order_of_magnitude(entry.text) or value.digits
        if name == "it":
            values["more_than"] = value.more_than
    elif value is not None and value.digits is not None:
        row["settings"][name] = to_value(value.digits)
    elif not is_absent(entry.text) and not re.fullmatch(r"-+( ?\(.*\)|\^.)?", plain(entry.text)):
        is_failed_result = value is not None and not (entry.quantity and entry.quantity.is_parameter)
        if name == "omega" or (not row["is_list"] and value is None and re.search("[0-9]", entry.text[:2])):
            return "it is not a number"
        if not is_failed_result:
            row["settings"][name] = _setting(entry.text, name)
    return ""


def _with_failure(values: dict[str, Any]) -> dict[str, Any]:
    """IT says whether the method failed. Where no IT is printed, RES says so."""
    telling = "it" if "it" in values else "res"
    return values | {"failed": telling in values and values[telling] is None}


def _was_not_run(record: Record) -> bool:
    return any(entry.value is not None and entry.value.remark == NOT_RUN for entry in record.entries.values())


def _setting(text: str, name: str) -> Value:
    if name == "omega":
        text = shift_factor(text) or text
    numerator, slash, denominator = text.partition("/")
    with suppress(ValueError, ZeroDivisionError):
        if slash:
            return to_value(float(digits_of(numerator) or "") / float(digits_of(denominator) or ""))
        return to_value(digits_of(text) or text)
    return text


def _are_shares(texts: list[str]) -> bool:
    """Whether a column of solved instances holds numbers such as 0.98."""
    is_at_most_one = all(re.fullmatch(r"0?[.,][0-9]+|0|1([.,]0*)?", text) for text in texts)
    return is_at_most_one and not all(map(str.isdigit, texts))


def _solved(text: str, is_share: bool) -> tuple[float, int | None] | None:
    """From 98, 98/100, 98% or 0.98."""
    found = _SHARE.fullmatch(text.replace(",", ".")) if len(text) < 30 else None
    if found is None:
        return None
    number = float(found["solved"])
    if found["percent"] or found["of"]:
        return number, int(found["of"] or 100)
    if is_share:
        return round(100 * number, 9), 100
    return (number, None) if number.is_integer() else None


def is_stored_results(grid: Grid) -> bool:
    """Whether it is a run's results.csv."""
    return {"omega_source", "status"} <= {box.text for box in grid.rows[0]}


def results_only(grid: Grid) -> Grid:
    """Of the many columns of results.csv, those that a paper would print."""
    header = {box.text: box for box in grid.rows[0]}
    names = [name for name in _STORED_COLUMNS if name in header]
    if "parameters" not in header:
        names = [name for name in ("example", "mu", "omega") if name in header] + names
    rows = [[*(header[name] for name in names), replace(header["status"], text="solved")]]
    for boxes in grid.rows[1:]:
        row = {heading.text: box for heading, box in zip(grid.rows[0], boxes, strict=True)}
        status = row["status"]
        solved = replace(status, text="")
        if status.text not in (Status.CONVERGED, PARTLY_SOLVED):
            row |= {"it": replace(status, text="-"), "res": solved}
        elif "solved" in row and row.get("instances", solved).text not in ("", "1"):
            solved = replace(status, text=f"{row['solved'].text}/{row['instances'].text}")
        if status.text != NOT_RUN:
            rows.append([*(row[name] for name in names), solved])
    return replace(grid, rows=rows)
