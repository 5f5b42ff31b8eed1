"""The options of a solve, its progress, and what is said about its end."""

import math
import sys
import warnings
from pathlib import Path

from sklearn.exceptions import ConvergenceWarning

from . import _core
from ._checks import count, number


def _print_progress(iterations: int, seconds: float, gap: float | None) -> None:
    known = "" if gap is None else f", gap {gap:.2g}"
    print(f"acgm: {seconds:.1f} s, iteration {iterations}{known}", file=sys.stderr, flush=True)


def run_with(tol: float | None, max_iter: int | None, verbose: int) -> _core.Run:
    """None stands for the library's default."""
    run = _core.Run()
    if tol is not None:
        run.options.tolerance = number("tol", tol)
    if max_iter is not None:
        run.options.max_iterations = count("max_iter", max_iter, most=2**62)
    if verbose:
        run.report = _print_progress
    return run


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """The warning points to the first caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def check_result(result: _core.Result) -> None:
    """A run on separable classes fails too, but its last iterate is of use."""
    if result.status == _core.Status.failed and not math.isfinite(result.objective):
        raise ValueError(result.message)
    if not result.converged:
        is_limited = result.status == _core.Status.iteration_limit
        warn(result.message + (" Raise max_iter or tol." if is_limited else ""), ConvergenceWarning)
