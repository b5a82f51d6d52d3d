"""What a run ends with on the screen."""

from dataclasses import replace

from gavebench.report import summary
from gavebench.report.claims import NOT_TESTED, findings_of
from gavebench.report.document import Block, Bullets, Heading, Paragraph
from gavebench.report.tables import table_sets
from gavebench.report.warnings import warnings
from gavebench.store.folder import Run
from gavebench.store.rows import Row, by_table, published_rows

_MOST_REPLAYED_TABLES = 2  # with more, what is asked is whether they reproduce


def tables(run: Run, rows: list[Row], always: bool) -> list[Block]:
    if len(by_table(published_rows(rows))) > _MOST_REPLAYED_TABLES and not always:
        return []
    blocks: list[Block] = []
    for each in table_sets(run, rows):
        blocks.append(Heading(each.title))
        blocks += [replace(sheet, caption=f"Table {number}. {sheet.caption}") for number, sheet in each.sheets.items()]
    return blocks


def conclusion(run: Run, rows: list[Row]) -> list[Block]:
    blocks: list[Block] = []
    if found := warnings(run, rows):
        blocks += [Heading("Warnings"), Bullets(found)]
    blocks += [Heading("Verdict"), *summary.verdict(rows, run.info)]
    claims = []
    for finding in findings_of(run, rows):
        holds_wholly = all(part.endswith("holds") for part in finding.verdict.split("; "))
        evidence = "" if holds_wholly or finding.verdict == NOT_TESTED else f" {finding.evidence}"
        claims.append(f"{finding.claim}: {finding.verdict}.{evidence}")
    if claims:
        blocks += [Heading("Claims"), Bullets(claims)]
    return blocks


def status_line(faults: list[str]) -> list[Block]:
    return [Paragraph(f"The exit status is 1: {'; '.join(faults)}.", "bad")] if faults else []
