"""Read earlier formats as the present one. This happens in memory: the stored files stay as they are."""

from typing import Any

from gavebench.store.cells import Cell
from gavebench.store.records import Outcome, Record, Solution


def upgrade_info(info: dict[str, Any]) -> dict[str, Any]:
    if info["format"] == 1:
        kept = {name: value for name, value in info.items() if name != "captions"}
        tables = {number: {"caption": caption} for number, caption in info["captions"].items()}
        info = kept | {"format": 2, "tables": tables, "cells": list(map(_upgrade_cell, info["cells"]))}
    if info["format"] == 2:
        # Format 3 only adds fields. Until then the conditions were tied to one method's name.
        for cell in info["cells"]:
            method = cell["method"]
            method["has_conditions"] = method["name"] == "ssmn" and not method.get("digest")
        info = info | {"format": 3}
    if info["format"] == 3:
        info = info | {"format": 4, "config": _upgrade_config(info)}
        for table in info["tables"].values():
            table["figures"] = info["config"]["figures"]
    if info["format"] == 4:
        is_from_verify = any("were not swept here" in note for note in info.get("notes", []))
        info = info | {"format": 5, "is_from_verify": is_from_verify, "has_rounds": False, "sweep_revision": 0}
        info["machine"]["host"] = info["machine"].pop("id", "")
        for problem in (cell["problem"] for cell in info["cells"]):
            problem["has_old_digest"] = bool(problem.get("family") and problem.get("digest"))
    if info["format"] == 5:
        info = {"sweep_revision": 1} | info | {"format": 6}
        for cell in [*info["cells"], *info.get("shelved", [])]:
            cell.pop("code_digest", None)
    return info


def with_units(records: list[Record], cells: list[Cell]) -> list[Record]:
    """Until format 5 every test's unit was taken as 1. Two tests show when it was less, which gave a false mark †."""
    tests = {cell.key: cell.stopping.test for cell in cells if not cell.test_digest}
    units: dict[str, float] = {}
    for record in records:
        if isinstance(record, Solution) and record.unit is None and record.res:
            relative_res = {"absolute": record.relative, "complementarity": record.complementarity}
            if (relative := relative_res.get(tests.get(record.cell, ""))) and record.res < relative:
                units[record.cell] = min(record.res / relative, units.get(record.cell, 1))
    return [
        each.model_copy(update={"unit": units[each.cell]}) if isinstance(each, Outcome) and each.cell in units else each
        for each in records
    ]


def _upgrade_config(info: dict[str, Any]) -> dict[str, Any]:
    """Until format 4 the stored config had its own forms, and every time was a median."""
    config = info["config"]
    figures = {"width": 12.0} | config.get("figures", {})
    config["figures"] = figures | {"width": f"{figures['width']}cm"}
    config["timing"] = config["timing"] | {"statistic": "median"}
    for position, table in enumerate(config["tables"], 1):
        if table.get("stopping"):  # it had the defaults filled in, which hid the study's values
            own = (cell["stopping"] for cell in info["cells"] if cell["table"] == (table["number"] or position))
            table["stopping"] = next(own, table["stopping"])
    return config


def upgrade_record(record: Any) -> Any:
    """Each line tells its own format, since a later release may have appended to the file."""
    if not isinstance(record, dict):
        return record
    if record.get("kind") == "optimum" and "slack" in record:
        record["max_iter_factor"] = record.pop("slack")
    if "omega" not in record or "parameters" in record:
        return record
    upgraded = {name: value for name, value in record.items() if name != "omega"}
    if record.get("kind") in ("point", "solution"):
        upgraded["relative"] = record.get("res")
    is_failed_sweep = record.get("kind") == "optimum" and record["omega"] is None
    return upgraded | {"parameters": None if is_failed_sweep else _parameters(record["omega"])}


def _upgrade_cell(cell: dict[str, Any]) -> dict[str, Any]:
    kept = {name: value for name, value in cell.items() if name != "omega"}
    published = [
        {
            "parameters": _parameters(row["omega"]),
            "it": str(row["it"]),
            "res": _digits(row["res"], ".2e"),
            "cpu": _digits(row["cpu"], ".4f"),
        }
        for row in filter(None, [cell.get("published")])
    ]
    return kept | {"parameters": _parameters(cell["omega"]), "published": published}


def _parameters(omega: Any) -> dict[str, Any]:
    return {} if omega is None else {"omega": omega}


def _digits(number: float, usual: str) -> str:
    return text if float(text := format(number, usual)) == number else repr(number)
