"""Reruns sections 4.1 and 4.2 of the paper, and draws its Figures 1 and 2 into docs/images.

It also prints the figures against which docs/paper.md holds the paper's claims.
"""

from dataclasses import dataclass

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ..common import Array
from ..data.images import sample
from .tools import Trace, trace

STYLES = {
    "acgm": ("ACGM", "#d55e00", "-"),
    "fista": ("FISTA", "#0072b2", "--"),
    "amgs": ("AMGS", "#009e73", "-."),
    "fista-cp": ("FISTA-CP", "#cc79a7", ":"),
    "scheme3": ("Scheme III", "#666666", (0, (5, 1, 1, 1, 1, 1))),
    "fused": ("ACGM, fused", "#000000", "-"),
}
SEARCHING = ("acgm", "fista", "amgs")


@dataclass
class Experiment:
    title: str
    verb: str
    image: Array
    optimum_run: str
    L_f: float
    starts: tuple[float, float]
    methods: tuple[str, ...]
    iterations: int

    def run(self, method: str, L0: float) -> Trace:
        """AMGS has no fused stepper, so for a fair clock all methods treat f as a black box."""
        how = "--method acgm" if method == "fused" else f"--method {method} --schedule sequential"
        limits = f"--restart off --tol 0 --max-iter {self.iterations}"
        repeats = [trace(self.verb, self.image, f"{how} --L0 {L0} {limits}") for _ in range(3)]
        # The repeats have the same iterates. Each iteration is given its median time.
        durations = [np.diff(repeat["seconds"], prepend=0) for repeat in repeats]
        return {**repeats[0], "seconds": np.cumsum(np.median(durations, axis=0))}

    def optimum(self) -> float:
        options = f"{self.optimum_run} --restart off --tol 0"
        return float(trace(self.verb, self.image, options)["objective"][-1])


def experiments() -> list[Experiment]:
    return [
        Experiment(
            "Figure 1: L1-regularised deblurring",
            "deblur",
            sample("blurred"),
            "--method fista-cp --L0 2 --max-iter 10000",  # Fixed-step FISTA, since mu = 0.
            2,
            (20, 0.6),
            SEARCHING,
            1000,
        ),
        Experiment(
            "Figure 2: dual Huber-ROF denoising",
            "denoise",
            sample("noisy"),
            "--method heavy-ball --L0 8 --max-iter 800",
            8,
            (8, 20),
            (*SEARCHING, "fista-cp", "scheme3"),
            300,
        ),
    ]


def draw(axes: Axes, runs: dict[str, Trace], x: str, y: str) -> None:
    for method, run in runs.items():
        label, colour, dashes = STYLES[method]
        sawtooth = y == "L" and method != "fista"
        style = {"ls": "-", "lw": 0.6, "alpha": 0.7} if sawtooth else {"ls": dashes, "zorder": 3}
        axes.plot(run[x], run[y], label=label, color=colour, **style)
    axes.set_xlabel("WTU" if x == "wtu" else x)
    axes.set_ylabel("F - F*" if y == "error" else "L")
    axes.set_yscale("log" if y == "error" else "linear")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8, loc="upper right")


def draw_figure(experiment: Experiment, runs: dict[float, dict[str, Trace]]) -> None:
    figure, grid = plt.subplots(4, 2, figsize=(10, 13), layout="constrained")
    figure.suptitle(experiment.title)
    for column, (L0, all_runs) in enumerate(runs.items()):
        published = {method: all_runs[method] for method in experiment.methods}
        panels = grid[:, column]
        draw(panels[0], published, "iteration", "error")
        draw(panels[1], published, "wtu", "error")
        panels[1].set_xlim(0, experiment.iterations)
        draw(panels[2], {method: all_runs[method] for method in SEARCHING}, "iteration", "L")
        panels[2].axhline(experiment.L_f, color="black", linewidth=0.6)
        draw(panels[3], all_runs, "seconds", "error")
        for row, panel in enumerate(panels):
            panel.set_title(f"({'abcdefgh'[2 * row + column]}) L0 = {L0:g}", fontsize=10)
    figure.savefig(f"paper-{experiment.verb}.png", dpi=90)


def error_at(run: Trace, column: str, budget: float) -> str:
    return f"{run['error'][np.searchsorted(run[column], budget, side='right') - 1]:.1e}"


def last_lead(run: Trace, rivals: list[Trace], column: str, limit: int) -> int:
    """The last budget at which the run is ahead of all rivals, or zero."""
    budgets = np.arange(10, limit + 1)

    def errors(of: Trace) -> Array:
        return of["error"][np.searchsorted(of[column], budgets, side="right") - 1]

    ahead = budgets[np.all([errors(run) < errors(rival) for rival in rivals], axis=0)]
    return int(ahead[-1]) if ahead.size else 0


def print_table(experiment: Experiment, runs: dict[float, dict[str, Trace]]) -> None:
    deblur = experiment.verb == "deblur"
    budget, target = (1000, 1e-3) if deblur else (200, 1e-2)
    print(
        f"| L0 | Method | After {budget // 2} iterations | After {budget} iterations "
        f"| After {budget} WTU | Seconds to {target:g} | WTU per iteration | Mean L "
        "| Last ahead, in iterations | in WTU |\n" + "|---" * 10 + "|"
    )
    for L0, all_runs in runs.items():
        for method, run in all_runs.items():
            rivals = [all_runs[other] for other in experiment.methods if other != method]
            reached = run["seconds"][run["error"] <= target]
            cells = [
                f"{L0:g}",
                STYLES[method][0],
                error_at(run, "iteration", budget // 2),
                error_at(run, "iteration", budget),
                error_at(run, "wtu", budget),
                f"{reached[0]:#.2g}" if reached.size else "not reached",
                f"{run['wtu'][-1] / run['iteration'][-1]:.2f}",
                f"{run['L'].mean():.2f}",
                *(str(last_lead(run, rivals, x, budget) or "-") for x in ("iteration", "wtu")),
            ]
            if method == "fused":
                cells = [*cells[:2], "", "", "", cells[5], "", "", "", ""]
            print("| " + " | ".join(cells) + " |")
        rises = np.flatnonzero(np.diff(all_runs["fista"]["error"]) > 0)
        print(f"L0 = {L0:g}: FISTA's objective rises in {rises.size} iterations", rises[:1] + 2)


def main() -> None:
    for experiment in experiments():
        optimum = experiment.optimum()
        print(f"\n{experiment.title}, F* = {optimum:.14g}\n")
        runs = {
            L0: {method: experiment.run(method, L0) for method in (*experiment.methods, "fused")}
            for L0 in experiment.starts
        }
        for all_runs in runs.values():
            for run in all_runs.values():
                run["error"] = run["objective"] - optimum
        draw_figure(experiment, runs)
        print_table(experiment, runs)
