"""What all estimators share."""

import sys
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.extmath import safe_sparse_dot
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _core
from ._checks import Floats, flag, number, vector
from ._runtime import solve
from ._solving import check_result, run_with, warn
from ._terms import PRECISIONS, LinearLoss, Matrix, Penalty


def encode_classes(y: ArrayLike) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The classes in their order, and the number of each row's."""
    check_classification_targets(y)
    classes, numbers = np.unique(np.asarray(y), return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"y needs at least 2 classes, but has one class: {classes[0]!r}")
    return classes, numbers


def needs_no_conversion(X: object = None, y: object = None) -> bool:
    """Whether X and y are plain arrays of finite numbers, which `check_X_y` would return."""
    if (
        type(X) not in (np.ndarray, sparse.csr_matrix, sparse.csr_array)
        or type(y) is not np.ndarray
    ):
        return False
    matrix: Matrix = X
    if matrix.ndim != 2 or 0 in matrix.shape or y.shape != matrix.shape[:1]:
        return False
    if matrix.dtype not in PRECISIONS or y.dtype.kind not in "fi" or not y.flags.c_contiguous:
        return False
    entries = matrix.data if sparse.issparse(matrix) else matrix
    with np.errstate(all="ignore"):
        return bool(
            np.isfinite(y.sum()) and (get_config()["assume_finite"] or np.isfinite(entries.sum()))
        )


def coefficients_of(point: _core.LinearModel | _core.PathPoint) -> tuple[Floats, Floats]:
    """The coefficients as outputs by columns, and the intercept of each output."""
    intercepts = point.class_intercepts
    if len(intercepts) == 0:
        intercepts = np.array([point.intercept])
    return point.coefficients.reshape(-1, len(intercepts)).T, intercepts


@dataclass(eq=False, repr=False)
class LinearEstimator(BaseEstimator):
    _: KW_ONLY
    fit_intercept: bool = True
    tol: float = 1e-4
    max_iter: int | None = 100_000
    verbose: int = 0

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _validate(self, *data: Any, **options: Any) -> Any:
        allows_nan = self.__sklearn_tags__().input_tags.allow_nan
        finite = "allow-nan" if allows_nan else True
        if needs_no_conversion(*data):  # scikit-learn's checks take longer than a small fit.
            options["skip_check_array"] = True
        return validate_data(
            self, *data, accept_sparse="csr", dtype=PRECISIONS, ensure_all_finite=finite, **options
        )

    def _loss_on(
        self, name: str, X: Matrix, y: ArrayLike, weights: ArrayLike | None, **options: Any
    ) -> LinearLoss:
        if weights is not None:
            weights = vector("sample_weight", weights, X.shape[0])
        intercept = flag("fit_intercept", self.fit_intercept)
        return LinearLoss(name, X, y, weights=weights, intercept=intercept, **options)

    def _run(self) -> _core.Run:
        # Near the optimum, the objective's error is the square of the coefficients'.
        tolerance = max(number("tol", self.tol), sys.float_info.epsilon) ** 2
        return run_with(tolerance, self.max_iter, self.verbose)

    def _start(self, shape: tuple[int, ...]) -> Floats | None:
        """The last coefficients, as outputs by columns, if they are wanted and fit."""
        last = getattr(self, "coef_", None)
        is_wanted = flag("warm_start", getattr(self, "warm_start", False))
        if not is_wanted or last is None or np.atleast_2d(last).shape != shape:
            return None
        return np.atleast_2d(last)

    def _solve(
        self,
        loss: LinearLoss,
        penalty: Penalty,
        start: Floats | None,
        columns: _core.ColumnOptions | None = None,
    ) -> _core.LinearModel:
        """Only an estimator that can standardise warns of unequal scales."""
        run = self._run()
        terms = loss._native(is_checked=True), penalty._native()
        options = columns or _core.ColumnOptions(False, False)
        x = vector("the start", None if start is None else start.T.ravel())
        model = solve(lambda: _core.fit(*terms, options, x, run), run)
        check_result(model.result)
        names = getattr(self, "feature_names_in_", None)
        for warning in model.warnings:
            listed = [f"column {j}" if names is None else names[j] for j in warning.columns[:5]]
            if columns or not warning.is_about_scales:
                warn(warning.message(", ".join(listed)))
        self._loss = loss.loss, loss.parameter
        return model

    def _keep_certificate(self, *results: _core.Result) -> None:
        self.gap_ = max(np.nan if result.gap is None else result.gap for result in results)
        self.certified_ = all(result.certified for result in results)

    def _scores(self, X: Matrix) -> Floats:
        check_is_fitted(self)
        return self._scores_of(self._validate(X, reset=False))

    def _scores_of(self, X: Matrix) -> Floats:
        scores: Floats = safe_sparse_dot(X, self.coef_.T, dense_output=True) + self.intercept_
        return scores

    def _means_of(self, scores: Floats) -> Floats:
        """The inverse link."""
        means = _core.means(self._loss[0], vector("the scores", scores.ravel()))
        return means.reshape(scores.shape).astype(scores.dtype, copy=False)
