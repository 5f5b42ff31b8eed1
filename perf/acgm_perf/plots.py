"""The figures of the reports."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .results import Record

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#bbbbbb"


def bars(records: Sequence[Record], key: str, label: str, path: Path, log: bool = False) -> bool:
    """A row for each record that has the figure. Returns whether there was any."""
    shown = [record for record in records if key in record.figures]
    if not shown:
        return False
    figure = Figure(figsize=(8, 1.2 + 0.22 * len(shown)), layout="constrained")
    axes = figure.subplots()
    names = [record.name.partition("/")[2] for record in shown]
    values = [record.figures[key] for record in shown]
    colours = [BLUE if record.state == "measured" else GREY for record in shown]
    if log:
        # A bar's length would mean nothing on this scale.
        axes.scatter(values, names, color=colours, zorder=3)
        axes.set_xscale("log")
    else:
        axes.barh(names, values, color=colours, zorder=3)
    if key not in ("seconds", "peak_MB"):
        axes.axvline(1, color="black", linewidth=0.8, zorder=4)
    axes.set_xlabel(label + (" (grey: a bound or an estimate)" if GREY in colours else ""))
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.tick_params(axis="y", labelsize=8)
    axes.grid(alpha=0.3)
    figure.savefig(path, dpi=90)
    return True


def path_ratios(panels: dict[str, dict[str, list[float]]], path: Path) -> None:
    """Each case has the ratio of its path, and that of its cross-validation."""
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    grid = figure.subplots(1, len(panels), squeeze=False, sharex=True, sharey=True)[0]
    for axes, (title, cases) in zip(grid, panels.items(), strict=True):
        alone, validated = zip(*cases.values(), strict=True)
        axes.scatter(alone, list(cases), color=BLUE, zorder=3, label="path")
        axes.scatter(validated, list(cases), color=ORANGE, marker="x", zorder=3, label="5 folds")
        axes.axvline(1, color="black", linewidth=0.8)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(title=title, ylim=(len(cases) - 0.4, -0.6))
        axes.grid(alpha=0.3)
    grid[-1].legend()
    figure.supxlabel("Times as fast as the best of adelie, glum and scikit-learn")
    figure.savefig(path, dpi=90)


def scaling(records: Sequence[Record], path: Path) -> bool:
    panels: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        if "workers" in record.figures:
            _, over, kind, workload, _ = record.name.split("/")
            panels[f"{kind} scaling over {over}"][workload].append(record)
    if not panels:
        return False
    figure = Figure(figsize=(4 * len(panels), 3.6), layout="constrained")
    grid = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (title, lines) in zip(grid, panels.items(), strict=True):
        for workload, points in lines.items():
            workers = [point.figures["workers"] for point in points]
            axes.plot(workers, [p.figures["efficiency"] for p in points], "o-", label=workload)
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set_xscale("log", base=2)
        axes.set_xticks(workers, [f"{count:g}" for count in workers])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set(title=title, xlabel=title.split()[-1], ylabel="efficiency", ylim=(0, None))
        axes.legend(fontsize=8)
    figure.savefig(path, dpi=90)
    return True
