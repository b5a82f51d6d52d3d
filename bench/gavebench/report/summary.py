"""The short verdict on a run."""

from collections import defaultdict

from gavebench.methods.statuses import ERROR
from gavebench.report.document import Block, Bullets, Paragraph, joined
from gavebench.report.replays import replayed_symbol
from gavebench.store.notation import count, it_text
from gavebench.store.printed import agrees, is_consistent, it_agrees, plausible_means, reproduces
from gavebench.store.records import RunInfo
from gavebench.store.rows import Row, by_method, grouped, own_rows, published_rows, steps_saved

_MOST_NAMED = 3


def faults(rows: list[Row], info: RunInfo) -> list[str]:
    """The reasons why the run has not succeeded. With any, the exit status is 1."""
    reasons = []
    if differing := [row for row in rows if agrees(row) is False]:
        reasons.append(f"we differ from {count(len(differing), 'printed row')}")
    if failed := _unexcused_failures(rows):
        names = list(dict.fromkeys(row.cell.name for row in failed))
        more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        reasons.append(f"not solved: {'; '.join(names[:_MOST_NAMED])}{more}")
    if info.faulty_rows:
        reasons.append(f"{count(info.faulty_rows, 'printed row')} could not be checked, as said above")
    return reasons


def verdict(rows: list[Row], info: RunInfo) -> list[Block]:
    blocks = _on_printed(published_rows(rows), info.printed_rows)
    is_judged = any(agrees(row) is not None for row in rows)
    if not is_judged or not all(row.is_solved for row in own_rows(rows)):
        blocks.append(_on_solving(rows))
    if saved := [steps for _, steps in steps_saved(rows)]:
        better, what = sum(steps > 0 for steps in saved), replayed_symbol(rows)
        most = f", saving up to {count(max(saved), 'step')}" if better else ""
        found = "better parameters" if what == "parameters" else f"a better {what}"
        blocks.append(Paragraph(f"The sweep found {found} in {better} of {count(len(saved), 'cell')}{most}."))
    blocks += [Paragraph(note, "mixed") for note in info.notes]
    if swept := [row for row in rows if row.ruled_out is not None]:
        blocks.append(Paragraph(_on_ruling_out(swept)))
    return blocks


def _unexcused_failures(rows: list[Row]) -> list[Row]:
    """A failure is a result if the config says that it may be, or if the paper prints it too."""
    agreed = grouped([row for row in rows if agrees(row)], lambda row: row.cell.key)
    failures = []
    for row in rows:
        if row.is_solved or agrees(row) is not None:
            continue
        is_result = row.is_finished and row.outcome.status != ERROR
        is_printed = any(not replay.is_solved for replay in agreed.get(row.cell.key, []))
        if not (is_result and (row.cell.method.may_fail or is_printed)):
            failures.append(row)
    return failures


def _on_solving(rows: list[Row]) -> Paragraph:
    own = own_rows(rows)
    solved = sum(row.is_solved for row in own)
    text = f"{solved} of {count(len(own), 'cell')} converged."
    if partly := sum(0 < row.solved_count < row.cell.problem.instances for row in own):
        text += f" In {partly} only some instances were solved."
    if far := sum(row.is_far for row in own):
        text += f" In {far} the stopping test was met far from a solution, which does not count."
    if _unexcused_failures(rows):
        return Paragraph(text, "bad")
    return Paragraph(text, "good" if solved == len(own) else "mixed")


def _on_printed(replayed: list[Row], printed_rows: int) -> list[Block]:
    judged = [row for row in replayed if agrees(row) is not None or not row.is_finished]
    exact = [row for row in judged if row.cell.problem.instances == 1]
    means = [row for row in judged if row.cell.problem.instances > 1]
    unjudged = printed_rows - len({row.printed.line for row in judged if row.printed})
    answers = [answer(chosen) for answer, chosen in ((_on_reproducing, exact), (_on_means, means)) if chosen]
    if unjudged > 0 and answers:
        last = answers.pop()
        text = f"{last.text} Not judged: {unjudged} more of the {printed_rows} printed rows."
        answers.append(Paragraph(text, "mixed" if last.tone == "good" else last.tone))
    elif unjudged > 0:
        answers.append(Paragraph(f"Not judged: {unjudged} of {count(printed_rows, 'printed row')}.", "mixed"))
    details = [*_offsets(exact), *(_difference(row) for row in judged if agrees(row) is False)]
    return [*answers, Bullets(details)] if details else [*answers]


def _on_reproducing(rows: list[Row]) -> Paragraph:
    matching = sum(bool(reproduces(row)) for row in rows)
    if matching == len(rows):
        answer = "Reproduced"
    elif any(reproduces(row) is False for row in rows):
        answer = "Not reproduced in full"
    else:
        answer = "Not finished"
    printed = [row.printed for row in rows if row.printed]
    kinds = {"IT": any(each.it for each in printed), "RES": any(each.res for each in printed)}
    checked = joined([name for name, is_printed in kinds.items() if is_printed]) or "failures"
    verb = "matches" if matching == 1 else "match"
    text = f"{answer}: {matching} of {count(len(rows), 'cell')} {verb} the paper's {checked}"
    if what := replayed_symbol(rows):
        text += f" at the published {what}"
    if any(each.it_offset for each in printed):
        text += ", with it_offset added to our IT"
    return Paragraph(text + ".", "good" if matching == len(rows) else "bad")


def _on_means(rows: list[Row]) -> Paragraph:
    fitting = sum(bool(is_consistent(row)) for row in rows)
    answer = "Consistent" if fitting == len(rows) else "Not consistent in full"
    text = (
        f"{answer}: in {fitting} of {count(len(rows), 'cell')} the printed mean IT or number solved is consistent "
        "with the spread of ours. The paper's own instances cannot be replayed."
    )
    return Paragraph(text, "good" if fitting == len(rows) else "bad")


def _offsets(rows: list[Row]) -> list[str]:
    """Where all of a method's printed IT differ from ours by one number."""
    found = []
    for label, own in by_method([row for row in rows if row.printed and row.printed.it]).items():
        gaps = {float(row.printed.it or 0) - row.merit.steps for row in own if row.printed}
        if len(own) > 1 and len(gaps) == 1 and (gap := gaps.pop()).is_integer() and not any(map(it_agrees, own)):
            found.append(
                f"{label}: all {len(own)} printed IT differ from ours by {gap:+.0f}. If the paper counts its steps "
                f"from another origin, set published.it_offset to {gap:.0f} for it."
            )
    return found


def _on_ruling_out(swept: list[Row]) -> str:
    open_rows = [row for row in swept if not row.ruled_out]
    if not open_rows:
        return f"Each sweep ruled out every other point of its grid: {len(swept)} of {count(len(swept), 'cell')}."
    sizes_by_exceptions = defaultdict(list)
    places = []
    for size, of_size in grouped(swept, lambda row: row.cell.problem.size_label).items():
        closed = [row.cell.name.replace(f"n = {size}, ", "") for row in of_size if row.ruled_out]
        if len(closed) < (len(of_size) - 1) / 2:
            sizes_by_exceptions[f" but {' and '.join(closed)}" if closed else ""].append(size)
        else:
            places += [row.cell.name for row in of_size if not row.ruled_out]
    places += [f"all with n = {', '.join(sizes)}{but}" for but, sizes in sizes_by_exceptions.items()]
    return (
        f"In {len(open_rows)} of {count(len(swept), 'swept cell')} the optimum may not be the best on the grid, since "
        f"not every point was ruled out ({'; '.join(places)}). To confirm, run again with --search exhaustive."
    )


def _difference(row: Row) -> str:
    printed, ours, instances = row.printed, row.outcome, row.cell.problem.instances
    assert printed is not None
    theirs = [f"{name} {text}" for name, text in (("IT", printed.it), ("RES", printed.res)) if text]
    if printed.solved:
        theirs.append(f"{printed.solved[0]:g} of {printed.solved[1]} solved")
    if not ours.met_test:
        found = f"no solution ({ours.status})"
    elif instances > 1:
        low, high = plausible_means(row)
        found = f"IT {it_text(ours.it)} (a mean from {max(low, 0):.2f} to {high:.2f} would fit)"
        found += f", {row.solved_count} of {instances} solved"
    else:
        digits = max(sum(map(str.isdigit, (printed.res or "").partition("e")[0])) - 1, 2)
        offset = f" ({printed.it_offset:+d})" if printed.it_offset else ""
        found = f"IT {it_text(ours.it)}{offset}, RES {ours.res:.{digits}e}"
    return f"{row.name}: the paper has {'a failure' if printed.failed else ', '.join(theirs)}; we find {found}."
