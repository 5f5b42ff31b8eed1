"""Tables and numbers for the reports."""

from collections.abc import Iterable, Sequence

from .results import Record, Results

MARKS = {"bound": "> ", "estimate": "~ "}


def number(value: float | None, state: str = "measured") -> str:
    if value is None:
        return ""
    return MARKS.get(state, "") + (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)]) + "\n"


def record_table(records: Sequence[Record]) -> str:
    """A column for each figure. A record's state applies to its time and to ratios of it."""
    keys = list(dict.fromkeys(key for record in records for key in record.figures))

    def row(record: Record) -> list[str]:
        cells = [
            number(record.figures.get(key), record.state if key in ("seconds", "ratio") else "")
            for key in keys
        ]
        state = f"**{record.state}**: " if record.state in ("fault", "skipped") else ""
        return [record.name.partition("/")[2], *cells, state + record.note]

    return table(["", *(key.replace("_", " ") for key in keys), "note"], map(row, records))


def heading(results: Results) -> str:
    lines = [f"# acgm-perf {results.command}, {results.date}\n"]
    if not results.complete:
        lines.append("**This run was cut short.**\n")
    if results.options["scale"] != 1:
        lines.append(f"**The cases are shrunk to a scale of {results.options['scale']:g}.**\n")
    if faults := results.count("fault"):
        lines.append(f"**Faults: {faults}.**\n")
    return "\n".join(lines)


def setting(results: Results) -> str:
    parts = {"Machine": results.machine, "Build": results.build, "Options": results.options}
    return "\n".join(
        f"## {title}\n\n" + table(["", ""], ([k, str(v)] for k, v in facts.items() if v != ""))
        for title, facts in parts.items()
    )
