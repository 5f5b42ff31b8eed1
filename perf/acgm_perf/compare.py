"""`acgm-perf compare`: how much faster and smaller the second results are than the first."""

import statistics
from collections import defaultdict
from pathlib import Path

from .common import BadUsage
from .markdown import number, table
from .results import Record, Results

# The figure that stands for a record's speed, with the power that makes more of it better
SPEEDS = {"seconds": -1, "microseconds": -1, "GB_per_second": 1, "speedup": 1}
WORKLOAD = ("scale", "quick", "accuracy", "denoise_accuracy", "deblur_accuracy")


def speed_key(a: Record, b: Record) -> str | None:
    return next((key for key in SPEEDS if a.figures.get(key) and b.figures.get(key)), None)


def differences(a: Results, b: Results) -> list[list[str]]:
    return [
        [key, str(first.get(key, "")), str(second.get(key, ""))]
        for first, second in ((a.machine, b.machine), (a.build, b.build), (a.options, b.options))
        for key in {**first, **second}
        if first.get(key) != second.get(key)
    ]


def main(first: Path, second: Path) -> None:
    a, b = Results.load(first), Results.load(second)
    for key in WORKLOAD:
        if a.command == b.command and a.options.get(key) != b.options.get(key):
            raise BadUsage(f"the files measure different work: their option '{key}' differs")
    before, after = ({record.name: record for record in own.records} for own in (a, b))
    if not before.keys() & after.keys():
        raise BadUsage("the files have no measurement in common")
    rows = []
    gains: dict[str, dict[str, float]] = defaultdict(dict)
    for name, old in before.items():
        if (new := after.get(name)) is None:
            continue
        speed = speed_key(old, new)
        if speed is None:
            rows.append([name, "", old.state, new.state, "", ""])
            continue
        gain = memory = None
        if old.state == new.state == "measured":
            gain = (new.figures[speed] / old.figures[speed]) ** SPEEDS[speed]
            if name.endswith("/acgm") or old.section != "peers":
                gains[old.section][name] = gain
            if "peak_MB" in old.figures and "peak_MB" in new.figures:
                memory = new.figures["peak_MB"] / old.figures["peak_MB"]
        values = [number(record.figures[speed], record.state) for record in (old, new)]
        rows.append([name, speed.replace("_", " "), *values, number(gain), number(memory)])

    print(f"A is {first}, and B is {second}.\n")
    if changed := differences(a, b):
        print(table(["", "A", "B"], changed))
    print(table(["", "Figure", "A", "B", "B is times faster", "B's memory over A's"], rows))
    means = []
    for section, own in gains.items():
        worst = min(own, key=own.__getitem__)
        mean = statistics.geometric_mean(own.values())
        means.append([section, number(mean), f"{number(own[worst])} ({worst})"])
    print(table(["B is times faster", "Geometric mean", "Worst"], means))
    for label, own_names, other in (("A", before, after), ("B", after, before)):
        if alone := [name for name in own_names if name not in other]:
            print(f"Only in {label}: {', '.join(alone)}")
