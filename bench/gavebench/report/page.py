"""The report's content: the answers first, and the details folded away."""

from dataclasses import replace

from gavebench.report import summary
from gavebench.report.beside import has_one_each, listing, side_by_side
from gavebench.report.claims import claims_of, judge
from gavebench.report.conditions import conditions_table, coverage
from gavebench.report.document import Block, Bullets, Fold, Heading, Paragraph, Sheet, Verdict, count
from gavebench.report.figures import profile_figure, table_figures
from gavebench.report.layouts import lay_out
from gavebench.report.machines import machine_facts
from gavebench.store.folder import Run
from gavebench.store.rows import Row, by_table, own_rows, published_rows

_KEY = (
    "IT counts the steps, RES is the left side of the stopping test, and CPU is the median elapsed time in seconds, "
    "factorization included. A parameter marked _exp has the least IT among the points that its sweep tried."
)


def page(run: Run, rows: list[Row]) -> list[Block]:
    config, is_replay = run.info.config, bool(published_rows(rows))
    findings = [judge(claim, rows) for claim in claims_of(run)]
    blocks: list[Block] = [Heading(str(config.get("title", "")), 1)]
    blocks += [
        Heading("Did it reproduce?" if is_replay else "Did it converge?"),
        *summary.verdict(rows, run.info.notes),
    ]
    if findings:
        details: list[Block] = []
        for finding in findings:
            details += filter(None, [Paragraph(f"{finding.claim}. {finding.evidence}"), finding.details])
        lines = [[finding.claim, Verdict(finding.verdict)] for finding in findings]
        blocks += [
            Heading("What holds?"),
            Sheet("", ["Claim", "Verdict"], [lines], prose=True),
            Fold("The evidence", details),
        ]
    blocks += [Heading("Can I trust these timings?"), *summary.on_timings(rows)]
    if warnings := summary.warnings(rows, run.records):
        blocks.append(Fold(count(len(warnings), "warning"), [Bullets(warnings)]))

    blocks += [Heading("Tables"), *map(Paragraph, filter(None, [_KEY, coverage(rows, run.records)]))]
    for table, own in by_table(rows).items():
        blocks += _table(run, table, own)
    if profile := profile_figure(rows):
        blocks += [Heading("All problems together"), profile]

    facts = machine_facts(run.info) | {"Back ends": ", ".join(sorted({row.outcome.backend for row in rows} - {""}))}
    if is_replay:
        facts["The paper's machine"] = (config.get("published") or {}).get("machine", "")
    lines = [[name, value] for name, value in facts.items() if value]
    return [*blocks, Heading("Machine"), Sheet("", ["Fact", "Value"], [lines], prose=True)]


def _table(run: Run, table: int, rows: list[Row]) -> list[Block]:
    info, replayed = run.info.tables[table], published_rows(rows)
    sheet, stopping = lay_out(info, own_rows(rows), run.records), rows[0].cell.stopping
    remarks = sheet.caption.removeprefix(info.caption.rstrip(".")).lstrip(". ")
    caption = f"The test is {stopping.test}, with tol = {stopping.tol:g}. {remarks}".strip()
    folded: dict[str, list[Block]] = {}
    if replayed:
        is_plain = has_one_each(replayed) and not rows[0].cell.case
        folded["Beside the paper's values"] = [side_by_side(rows) if is_plain else listing("", replayed)]
    folded["Convergence conditions"] = list(filter(None, [conditions_table(rows, run.records)]))
    folded["Figures"] = list(table_figures(table, rows, run.records))
    heading = Heading(f"Table {table}. {info.caption}", 3, short=f"Table {table}")
    return [
        heading,
        replace(sheet, caption=caption),
        *(Fold(title, inside) for title, inside in folded.items() if inside),
    ]
