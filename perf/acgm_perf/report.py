"""report.md and its plots, from the records alone."""

from pathlib import Path

from . import defaults, markdown, plots
from .peers import summary
from .results import Record, Results

# For each group of records: its title, what its figures mean, and the figures to plot.
GROUPS: dict[str, tuple[str, str, dict[str, str]]] = {
    "kernels/bandwidth": (
        "Kernels",
        "A share is of `stream` at the same precision, place and threads. The speedup is over one"
        " thread.",
        {"share": "share of stream's bandwidth"},
    ),
    "kernels/scipy": ("Sparse products", "On one thread. The speedup is over SciPy.", {}),
    "solves": (
        "Solves",
        "To the relative gap in the name. The error is the judge's, where it certified an optimum.",
        {"seconds": "seconds", "peak_MB": "peak resident MB"},
    ),
    "scaling": (
        "Scaling",
        "A fixed number of iterations. Weak scaling gives each worker the same number of rows.",
        {},
    ),
    "ranks": (
        "Ranks against threads",
        "Ratios are of two ranks over two threads. The peak is that of the larger rank.",
        {"time_ratio": "time of two ranks over two threads"},
    ),
    "schedules": (
        "Schedules",
        "The speedup is over `sequential`. On problems, `auto` uses fused kernels.",
        {"speedup": "speedup over sequential"},
    ),
}


def group(prefix: str, records: list[Record], folder: Path) -> list[str]:
    title, meaning, plotted = GROUPS[prefix]
    parts = [f"## {title}\n", meaning + "\n", markdown.record_table(records)]
    for key, label in plotted.items():
        file = f"{records[0].section}-{key}.png"
        if plots.bars(records, key, label, folder / file, log=prefix == "solves"):
            parts.append(f"![{label}]({file})\n")
    if prefix == "scaling" and plots.scaling(records, folder / "scaling.png"):
        parts.append("![efficiency](scaling.png)\n")
    return parts


def write(results: Results, folder: Path) -> str:
    """Returns the part that is worth showing in a terminal."""
    brief, parts = "", []
    if results.command == "run":
        for prefix in GROUPS:
            if records := [r for r in results.records if r.name.startswith(prefix)]:
                parts += group(prefix, records, folder)
    else:
        brief = (summary if results.command == "peers" else defaults).overview(results)
        parts = [brief]
        label = "the fastest peer's time over acgm's"
        best = summary.fastest_peers(results.records) if results.command == "peers" else []
        if plots.bars(best, "ratio", label, folder / "peers.png", log=True):
            parts.append(f"![{label}](peers.png)\n")
        parts += ["## All runs\n", markdown.record_table(results.records)]
    text = "\n".join([markdown.heading(results), *parts, markdown.setting(results)])
    (folder / "report.md").write_text(text, encoding="utf-8")
    return brief
