"""The report's content: the verdict first, then the tables that it rests on, and the details folded away."""

from collections.abc import Callable
from dataclasses import replace

from gavebench.report import summary
from gavebench.report.claims import findings_of
from gavebench.report.conditions import conditions_table, coverage
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Picture, Sheet, Verdict
from gavebench.report.figures.charts import Chart
from gavebench.report.figures.of_run import KINDS, Charts
from gavebench.report.machines import machine_facts
from gavebench.report.replays import beside_the_paper
from gavebench.report.tables import own_table
from gavebench.report.warnings import on_timings, warnings
from gavebench.store.folder import Run
from gavebench.store.notation import count
from gavebench.store.rows import Row, by_table, published_rows

_KEY = (
    "IT counts the steps, RES is the left side of the stopping test, and CPU is the median elapsed time in seconds, "
    "factorization included."
)
_OWN_KEY = "A parameter marked “exp” has the least IT among the points that its sweep tried."
_REPLAY_KEY = "A value of ours that differs from the paper's is marked. CPU times are from different machines."


def page(run: Run, rows: list[Row], draw: Callable[[Chart], Picture]) -> list[Block]:
    config, is_replay, charts = run.info.config, bool(published_rows(rows)), Charts(run, rows)
    tables: list[Block] = [Heading("Tables"), Paragraph(f"{_KEY} {_REPLAY_KEY if is_replay else _OWN_KEY}")]
    for number, own in by_table(rows).items():
        pictures: list[Block] = [draw(chart) for kind in KINDS for chart in charts.of_table(kind, number)]
        tables += _table(run, own, pictures)

    blocks: list[Block] = [
        Heading(str(config.get("title", "")), 1),
        Heading("Did it reproduce?" if is_replay else "Did it converge?"),
        *summary.verdict(rows, run.info),
    ]
    if found := warnings(run, rows):
        blocks.append(Fold(count(len(found), "warning"), [Bullets(found)]))
    blocks += [*tables, *_claims(run, rows)] if is_replay else [*_claims(run, rows), *tables]
    if profile := charts.profile():
        blocks += [Heading("All problems together"), draw(profile)]
    blocks += [Heading("Can I trust these timings?"), *on_timings(rows)]

    facts = machine_facts(run.info) | {"Back ends": ", ".join(sorted({row.outcome.backend for row in rows} - {""}))}
    if is_replay:
        facts["The paper's machine"] = (config.get("published") or {}).get("machine", "")
    lines = [[name, value] for name, value in facts.items() if value]
    return [*blocks, Heading("Machine"), Sheet("", ["Fact", "Value"], [lines], prose=True)]


def _claims(run: Run, rows: list[Row]) -> list[Block]:
    blocks: list[Block] = []
    if findings := findings_of(run, rows):
        details: list[Block] = []
        for finding in findings:
            details += filter(None, [Paragraph(f"{finding.claim}. {finding.evidence}"), finding.details])
        lines = [[finding.claim, Verdict(finding.verdict)] for finding in findings]
        blocks += [Sheet("", ["Claim", "Verdict"], [lines], prose=True), Fold("The evidence", details)]
    if covered := coverage(rows, run.records):
        blocks.append(Paragraph(covered))
    return [Heading("What holds?"), *blocks] if blocks else []


def _table(run: Run, rows: list[Row], pictures: list[Block]) -> list[Block]:
    number, stopping, replayed = rows[0].cell.table, rows[0].cell.stopping, published_rows(rows)
    title, own = run.info.tables[number].caption, own_table(run, rows)
    test = f"The test is {stopping.test}, with tol = {stopping.tol:g}."
    blocks: list[Block] = [Heading(f"Table {number}. {title}", 3, short=f"Table {number}")]
    if replayed:
        blocks += [
            replace(beside_the_paper(replayed), caption=test),
            Fold("At our own parameters", [own, Paragraph(_OWN_KEY)]),
        ]
    else:
        remarks = own.caption.removeprefix(title.rstrip(".")).lstrip(". ")
        blocks.append(replace(own, caption=f"{test} {remarks}".strip()))
    if conditions := conditions_table(rows, run.records):
        blocks.append(Fold("Convergence conditions", [conditions]))
    if pictures:
        blocks.append(Fold("Figures", pictures))
    return blocks
