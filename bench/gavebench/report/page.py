"""The report's content, from its verdict down to the machine."""

from gavebench.report import summary
from gavebench.report.claims import claims_of, judge
from gavebench.report.conditions import conditions_table, coverage
from gavebench.report.document import Block, Bullets, Heading, Marked, Paragraph, Sheet
from gavebench.report.figures import profile_figure, table_figures
from gavebench.report.machines import machine_facts
from gavebench.report.tables import paper_table, side_by_side
from gavebench.store.folder import Run
from gavebench.store.rows import Row, by_table, published_rows

_KEY = (
    "IT counts the steps, RES is the relative residual, and CPU is the median elapsed time in seconds, "
    "factorization included. Our own ω is the one with the least IT on the grid, unless the config fixes it."
)


def page(run: Run, rows: list[Row]) -> list[Block]:
    config = run.info.config
    findings = [judge(claim, rows) for claim in claims_of(run)]
    blocks: list[Block] = [Heading(config["title"], 1), *summary.verdict(rows)]
    if findings:
        lines = [[[finding.claim, Marked(finding.verdict), finding.evidence]] for finding in findings]
        blocks.append(Sheet("", ["Claim", "Verdict", "Evidence"], lines, prose=True))
    if covered := coverage(rows, run.records):
        blocks.append(Paragraph(covered))
    if warnings := summary.warnings(rows, run.records):
        blocks += [Heading("Warnings"), Bullets(warnings)]

    blocks += [Heading("Tables"), Paragraph(_KEY)]
    for table, own in by_table(rows).items():
        blocks.append(Heading(f"Table {table}. {run.info.captions[table]}", 3))
        blocks.append(side_by_side(own) if published_rows(own) else paper_table("", own))
        blocks += filter(None, [conditions_table(own, run.records), *table_figures(table, own, run.records)])
    if profile := profile_figure(rows):
        blocks += [Heading("All problems together"), profile]
    if detailed := [(finding.claim, finding.details) for finding in findings if finding.details]:
        blocks.append(Heading("The claims in detail"))
        for claim, details in detailed:
            blocks += [Heading(claim, 3), details]

    facts = machine_facts(run.info) | {"Back ends": ", ".join(sorted({row.outcome.backend for row in rows} - {""}))}
    if config["published"] and published_rows(rows):
        facts["The paper's machine"] = config["published"]["machine"]
    lines = [[[name, value] for name, value in facts.items() if value]]
    return [*blocks, Heading("Machine"), Sheet("", ["Fact", "Value"], lines, prose=True)]
