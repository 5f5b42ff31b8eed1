"""The comparison at a glance: ratios by case and library, their means, and the worst cases."""

import statistics
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ..markdown import number, table
from ..results import Record, Results

MEANING = (
    "A ratio is a peer's time over acgm's, so above 1 acgm is faster. Each library is shown with"
    " its best solver. `>` marks a bound from a peer that was stopped, and `~` a time that is"
    " extrapolated from a few iterations.\n"
)


def by_case(records: Iterable[Record]) -> dict[str, list[Record]]:
    """The records of the peers."""
    cases = defaultdict(list)
    for record in records:
        case, _, entrant = record.name.rpartition("/")
        if " " in entrant and not entrant.startswith("acgm"):
            cases[case].append(record)
    return cases


def library(record: Record) -> str:
    return record.name.rpartition("/")[2].partition(" ")[0]


def fastest(records: Iterable[Record]) -> Record | None:
    timed = (record for record in records if "ratio" in record.figures)
    return min(timed, key=lambda record: record.figures["ratio"], default=None)


def fastest_peers(records: Iterable[Record]) -> list[Record]:
    """One for each case, under the case's name, and with the solver's as its note."""
    best = ((case, fastest(own)) for case, own in by_case(records).items())
    return [replace(r, name=case, note=r.name.rpartition("/")[2]) for case, r in best if r]


def family(name: str) -> str:
    model = name.split("/")[1]
    return model if model in ("denoise", "deblur") else "linear models"


def cell(record: Record | None, key: str = "ratio") -> str:
    return number(record.figures.get(key), record.state) if record else "no time"


def case_table(kind: str, records: list[Record]) -> str:
    cases = {case: own for case, own in by_case(records).items() if family(case) == kind}
    libraries = sorted({library(record) for own in cases.values() for record in own})
    ours = {record.name: record for record in records}
    rows = []
    for case, own in cases.items():
        groups = [[record for record in own if library(record) == name] for name in libraries]
        rows.append(
            [
                case.partition("/")[2],
                cell(ours[f"{case}/acgm"], "seconds"),
                *(cell(fastest(group)) if group else "" for group in groups),
                cell(fastest(own)),
                cell(fastest(own), "own_gap_ratio"),
            ]
        )
    return table([kind, "acgm, seconds", *libraries, "Fastest", "with acgm on its own gap"], rows)


def mean_row(title: str, key: str, records: list[Record]) -> list[str]:
    states = {record.state for record in records}
    state = next((state for state in ("estimate", "bound") if state in states), "measured")
    mean = statistics.geometric_mean(record.figures[key] for record in records)
    worst = min(records, key=lambda record: record.figures[key])
    where = f"{worst.name.partition('/')[2]}, {worst.note}"
    return [title, str(len(records)), number(mean, state), f"{cell(worst, key)} ({where})"]


def overview(results: Results) -> str:
    parts = [MEANING]
    if results.machine.get("acgm") == "the command":
        parts.append("**acgm ran as the command, and its time is the `seconds` of `--json`.**\n")
    if results.options["cached"]:
        parts.append("**The peers' times are from an earlier run, and not side by side.**\n")
    kinds = dict.fromkeys(family(case) for case in by_case(results.records))
    parts += [case_table(kind, results.records) for kind in kinds]
    best, means = fastest_peers(results.records), []
    for kind in kinds:
        for key, title in (("ratio", kind), ("own_gap_ratio", f"{kind}, acgm on its own gap")):
            if own := [r for r in best if family(r.name) == kind and key in r.figures]:
                means.append(mean_row(title, key, own))
    parts.append(table(["Against the fastest peer", "Cases", "Geometric mean", "Worst"], means))
    missing = [r for r in results.records if r.state in ("fault", "skipped")]
    parts += [f"- {r.name.partition('/')[2]}: {r.state}, {r.note}" for r in missing]
    return "\n".join(parts) + "\n"
