"""Draws a path."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from ._path import Path

NAMED_LINES = 10  # The others are grey.


def plot_path(path: "Path") -> Figure:
    panels = 1 if path.held_out_loss is None else 2
    figure, grid = pyplot.subplots(
        panels, sharex=True, squeeze=False, figsize=(7, 1 + 2.5 * panels), layout="constrained"
    )
    axes = grid[:, 0]
    names = path.feature_names
    if path.coefficients.ndim == 3 and path.classes is not None:
        names = [f"{name} for {label}" for label in path.classes for name in names]
    scales, kind = (1, "") if path.scales is None else (path.scales, "standardised ")
    lines = (path.coefficients * scales).reshape(len(path.strengths), -1)
    # Those that enter the model first get a name.
    order = np.argsort(-np.count_nonzero(lines, axis=0), kind="stable")
    order = order[lines[:, order].any(axis=0)]
    if len(order) > NAMED_LINES:
        axes[0].plot(path.strengths, lines[:, order[NAMED_LINES:]], color="0.8", linewidth=0.8)
    for j in order[:NAMED_LINES]:
        axes[0].plot(path.strengths, lines[:, j], label=names[j].replace("$", r"\$"))
    axes[0].set(xscale="log", ylabel=f"{kind}coefficient")
    axes[0].invert_xaxis()
    axes[-1].set_xlabel("strength of the penalty")
    if path.held_out_loss is not None and path.standard_error is not None:
        loss, error = path.held_out_loss, path.standard_error
        axes[1].fill_between(path.strengths, loss - error, loss + error, alpha=0.25)
        axes[1].plot(path.strengths, loss)
        axes[1].set_ylabel("held-out loss")
        choices = (path.best, "--", "best"), (path.within_one_error, ":", "within one error")
        for point, style, label in choices:
            axes[0].axvline(path.strengths[point], color="0.3", linestyle=style)
            axes[1].axvline(path.strengths[point], color="0.3", linestyle=style, label=label)
    for panel in axes:
        if panel.get_legend_handles_labels()[0]:
            panel.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    return figure
