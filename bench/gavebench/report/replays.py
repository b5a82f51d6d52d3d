"""Our values beside the printed ones."""

from gavebench.report.document import Marked, Sheet, Symbolic, named
from gavebench.report.layouts.entries import DASH, measurement_texts, parameter_texts
from gavebench.store import printed as judging
from gavebench.store.notation import settings_text, symbol
from gavebench.store.rows import Row, by_method, published_rows, sizes_of


def has_one_each(replayed: list[Row]) -> bool:
    """Whether the printed rows fit a table with one entry a cell."""
    return len({row.cell.key for row in replayed}) == len(replayed)


def replayed_symbol(rows: list[Row]) -> str:
    """What the paper prints of the parameters: ω, or several, or none."""
    names = {name for row in published_rows(rows) if row.printed for name in row.printed.parameters}
    if len(names) > 1:
        return "parameters"
    return symbol(names.pop()) if names else ""


def beside_the_paper(replayed: list[Row]) -> Sheet:
    """Each printed value above ours. Differences are marked."""
    if not has_one_each(replayed) or replayed[0].cell.case:
        return listing("", replayed)
    sizes, groups = sizes_of(replayed), []
    for own in by_method(replayed).values():
        by_size, group = {row.cell.problem.n: row for row in own}, []
        for name in parameter_texts(own[0]):
            group.append(["", name, "", *(parameter_texts(by_size[n])[name] if n in by_size else "" for n in sizes)])
        for name in measurement_texts(own[0]):
            theirs = [_printed(by_size[n]).get(name, "") if n in by_size else "" for n in sizes]
            ours = [_ours(by_size[n], name) if n in by_size else "" for n in sizes]
            group += (
                [["", name, "paper", *theirs], ["", "", "ours", *ours]] if any(theirs) else [["", name, "ours", *ours]]
            )
        group[0][0] = named(own[0].cell.method)
        groups.append(group)
    return Sheet("", ["Method", "", "n", *sizes.values()], groups, stubs=3)


def listing(caption: str, replayed: list[Row]) -> Sheet:
    """A line for each printed row."""
    names = ["IT", "RES", "Solved"] if replayed[0].cell.problem.instances > 1 else ["IT", "RES"]
    groups: list[list[list[str]]] = []
    for own in by_method(replayed).values():
        groups.append([])
        for row in own:
            place = ", ".join(filter(None, [settings_text(row.cell.case), row.cell.problem.size_label]))
            line = [named(row.cell.method), Symbolic(place), Symbolic(settings_text(row.parameters))]
            for name in names:
                line += [_printed(row).get(name, ""), _ours(row, name)]
            groups[-1].append([*line, measurement_texts(row)["CPU"]])
    header = ["Method", "n", "Parameters", *(text for name in names for text in (f"{name}, paper", name)), "CPU"]
    return Sheet(caption, header, groups, stubs=3)


def _printed(row: Row) -> dict[str, str]:
    if (printed := row.printed) is None:
        return {}
    texts = {"IT": f"{DASH} (failed)" if printed.failed else printed.it, "CPU": printed.cpu, "RES": printed.res}
    if printed.solved:
        texts["Solved"] = f"{printed.solved[0]:g}/{printed.solved[1]}"
    return {name: text for name, text in texts.items() if text}


def _ours(row: Row, name: str) -> str:
    ours, printed = measurement_texts(row)[name], row.printed
    if printed is None or name not in _printed(row):
        return ours
    match name:
        case "IT" if printed.failed:
            agrees = judging.agrees(row) is not False
        case "IT":
            agrees = judging.it_agrees(row)
            if printed.it_offset and row.outcome.met_test:
                ours += f" {'+' if printed.it_offset > 0 else '−'} {abs(printed.it_offset)}"
        case "RES" if row.cell.problem.instances == 1:
            agrees = judging.res_agrees(row)
        case "Solved":
            agrees = judging.solved_agrees(row)
        case _:
            agrees = True
    return ours if agrees else Marked(ours)
