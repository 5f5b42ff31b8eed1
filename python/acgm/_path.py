"""A model for each of many strengths of a penalty."""

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_X_y

from . import _core
from ._checks import Floats, count, flag, member, number, vector
from ._general import classes_for
from ._runtime import solve
from ._solving import check_result, run_with
from ._terms import PRECISIONS, LinearLoss, Matrix, Penalty

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Path:
    """What `fit_path` returns. Each array has an entry for each point, from the strongest penalty.

    Attributes
    ----------
    strengths, intercepts, iterations, gaps, certified : array
    coefficients : array
        Points by columns. For the multinomial loss, points by classes by columns.
    scales : array or None
        With `standardize`, each column's standard deviation. The plot multiplies by it.
    feature_names : list of str
    classes : array or None
    held_out_loss, standard_error : array or None
        With cross-validation: the mean loss, and its standard error over the folds.
    best, within_one_error : int or None
        The point with the least held-out loss, and the first within one standard error of it.
    """

    strengths: Floats
    coefficients: Floats
    intercepts: Floats
    iterations: NDArray[np.int64]
    gaps: Floats
    certified: NDArray[np.bool_]
    scales: Floats | None
    feature_names: list[str]
    classes: NDArray[Any] | None
    held_out_loss: Floats | None
    standard_error: Floats | None
    best: int | None
    within_one_error: int | None

    def plot(self) -> "Figure":
        """Draws the coefficients and the cross-validation curve. It needs matplotlib."""
        from ._plot import plot_path

        return plot_path(self)


def solve_path(
    loss: LinearLoss,
    penalty: Penalty,
    options: _core.PathOptions,
    run: _core.Run,
    standardize: bool = False,
) -> _core.Path:
    """The loss's matrix comes from `check_array`."""
    terms = loss._native(is_checked=True), penalty._native()
    columns = _core.ColumnOptions(standardize, False)
    return solve(lambda: _core.fit_path(*terms, columns, options, run), run)


def fit_path(
    X: Matrix,
    y: ArrayLike,
    loss: str = "squared",
    penalty: Penalty | None = None,
    *,
    strengths: int | ArrayLike = 100,
    eps: float = 1e-3,
    l1_ratio: float | None = None,
    over: str = "l1",
    cv: int | ArrayLike | None = None,
    seed: int = 0,
    sample_weight: ArrayLike | None = None,
    offset: ArrayLike | None = None,
    loss_parameter: float | None = None,
    fit_intercept: bool = True,
    standardize: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    verbose: bool = False,
) -> Path:
    """Fits a model for each of many strengths of a penalty, as ``acgm fit --path`` does.

    The parameters that are not listed are those of `GeneralizedLinearModel`.

    Parameters
    ----------
    penalty : Penalty, optional
        Its parts that do not vary.
    strengths : int or array
        The values, or their number.
    eps : float
        With a number: the last over the first, which is the least that gives all zeros.
    l1_ratio : float, optional
        A strength s gives ``l1 = s l1_ratio`` and ``l2 = s (1 - l1_ratio)``.
    over : {"l1", "amount"}
        The part of the penalty that varies.
    cv : int or array, optional
        A number of shuffled, stratified folds, or the label of each row's fold.
    seed : int
        Of that shuffle.
    tol : float, optional
        The duality gap over the objective at which each point ends: 1e-6, or 1e-4 for float32.
    max_iter : int, optional
        For each point. A point that reaches it is the last.

    Returns
    -------
    Path
    """
    names = getattr(X, "columns", None)
    X, y = check_X_y(X, y, "csr", dtype=PRECISIONS)
    classes, y = classes_for(loss, y)
    term = LinearLoss(loss, X, y, weights=sample_weight, offsets=offset, parameter=loss_parameter)
    term.intercept = flag("fit_intercept", fit_intercept)

    options = _core.PathOptions()
    if isinstance(strengths, Integral):
        options.points = count("strengths", strengths)
    else:
        options.strengths = vector("strengths", strengths).tolist()
        count("the number of strengths", len(options.strengths))
    options.ratio = number("eps", eps)
    options.l1_ratio = None if l1_ratio is None else number("l1_ratio", l1_ratio)
    options.varies = member("over", over, _core.Strength)
    options.seed = count("seed", seed, 0, 2**63)
    if isinstance(cv, Integral):
        options.folds = count("cv", cv, 2)
    elif cv is not None:
        labels, folds = np.unique(np.asarray(cv), return_inverse=True)
        options.folds = len(labels)
        options.fold_of_rows = vector("cv", folds, X.shape[0], np.int32).tolist()

    run = run_with(tol, max_iter, verbose)
    path = solve_path(term, penalty or Penalty(), options, run, flag("standardize", standardize))
    check_result(path.result)
    arrays = path.arrays()
    points = len(arrays["l1"])
    coefficients: Floats = arrays["coefficients"].reshape(points, -1)
    intercepts: Floats = arrays["intercept"]
    if loss == "multinomial":
        intercepts = arrays["class_intercepts"].reshape(points, -1)
        coefficients = coefficients.reshape(points, X.shape[1], -1).transpose(0, 2, 1).copy()
    scaler = StandardScaler(with_mean=False)
    return Path(
        strengths=arrays[over] + (0 if l1_ratio is None else arrays["l2"]),
        coefficients=coefficients,
        intercepts=intercepts,
        iterations=arrays["iterations"].astype(np.int64),
        gaps=arrays["gap"],
        certified=arrays["certified"].astype(np.bool_),
        scales=scaler.fit(X, sample_weight=sample_weight).scale_ if standardize else None,
        feature_names=[f"x{j}" for j in range(X.shape[1])] if names is None else [*map(str, names)],
        classes=classes,
        held_out_loss=None if path.best is None else arrays["held_out_loss"],
        standard_error=None if path.best is None else arrays["standard_error"],
        best=path.best,
        within_one_error=path.within_one_error,
    )
