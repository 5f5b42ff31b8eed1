"""Estimators that choose their penalty on scikit-learn's splits, with its scores."""

import copy
import inspect
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.metrics import check_scoring
from sklearn.model_selection import check_cv

from . import _core
from ._base import LinearEstimator, coefficients_of
from ._checks import Floats, count, flag, number, one_of, vector
from ._logistic import LogisticModel, with_every_class
from ._path import solve_path
from ._regression import CoordinateDescentParameters, LeastSquares
from ._solving import check_result
from ._terms import LinearLoss, Matrix, Penalty

if TYPE_CHECKING:
    from typing_extensions import Self

Rows = NDArray[np.intp]


def _folds(splitter: Any, X: Matrix, y: ArrayLike, groups: Any) -> list[tuple[Rows, Rows]]:
    rows = np.arange(X.shape[0])
    return [(rows[train], rows[test]) for train, test in splitter.split(X, y, groups)]


def _knowing_classes(scorer: Any, classes: NDArray[Any]) -> Any:
    """A metric takes the classes from the rows that it scores, and a fold may lack some."""
    if not hasattr(scorer, "_score_func"):
        return scorer
    known = {"labels": classes} | ({"pos_label": classes[1]} if len(classes) == 2 else {})
    accepted = inspect.signature(scorer._score_func).parameters
    told = copy.copy(scorer)
    told._kwargs = {name: known[name] for name in known if name in accepted} | scorer._kwargs
    return told


def _on_rows(loss: LinearLoss, rows: Rows) -> LinearLoss:
    """The other rows get no weight, so the matrix is not copied."""
    counts = np.bincount(rows, minlength=loss.A.shape[0])
    return replace(loss, weights=counts * (1 if loss.weights is None else np.asarray(loss.weights)))


def _product_on_rows(X: Matrix, rows: Rows, coefficients: Floats) -> Floats:
    """It copies an eighth of the rows at a time."""
    return np.vstack([X[part] @ coefficients for part in np.array_split(rows, 8)])


def _points(
    estimator: LinearEstimator,
    loss: LinearLoss,
    penalty: Penalty,
    l1_ratio: float,
    strengths: Floats,
) -> Iterator[_core.PathPoint]:
    """For falling strengths. A limit ends a path, so a new one goes on from there."""
    options = _core.PathOptions()
    options.l1_ratio = l1_ratio
    while len(strengths) > 0:
        options.strengths = strengths.tolist()
        points = solve_path(loss, penalty, options, estimator._run()).points
        for point in points:
            check_result(point.result)
            yield point
        strengths = strengths[len(points) :]


def _l1_ratios(values: ArrayLike) -> list[float]:
    ratios = [number("l1_ratio", ratio, most=1) for ratio in vector("l1_ratio", values)]
    count("the number of l1 ratios", len(ratios))
    return ratios


@dataclass(eq=False, repr=False)
class _LeastSquaresCV(CoordinateDescentParameters, LeastSquares):
    _: KW_ONLY
    eps: float = 1e-3
    alphas: int | ArrayLike = 100
    cv: Any = None
    n_jobs: int | None = None

    def _alphas(self, loss: LinearLoss, penalty: Penalty, l1_ratio: float) -> Floats:
        if not isinstance(self.alphas, Integral):
            alphas = [number("each alpha", alpha) for alpha in vector("alphas", self.alphas)]
            count("the number of alphas", len(alphas))
            return np.sort(alphas)[::-1]
        if l1_ratio == 0:
            raise ValueError("with l1_ratio=0 no alpha gives all zeros, so pass a list of alphas")
        options = _core.PathOptions()
        options.points = 1
        first = solve_path(loss, penalty, options, self._run()).points[0].l1 / l1_ratio
        least = np.finfo(np.float64).resolution
        ends = (first, first * number("eps", self.eps, least)) if first > least else (least, least)
        return np.sort(np.geomspace(*ends, count("alphas", self.alphas)))[::-1]

    def _fit_best(
        self,
        X: Matrix,
        y: ArrayLike,
        weights: ArrayLike | None,
        groups: ArrayLike | None,
        l1_ratios: list[float],
    ) -> float:
        """Returns the best l1 ratio."""
        X, b = self._validate(X, y, y_numeric=True)
        loss = self._loss_on("squared", X, b, weights)
        penalty = Penalty(lower=self._lower_bound())
        alphas = np.array([self._alphas(loss, penalty, ratio) for ratio in l1_ratios])
        folds = _folds(check_cv(self.cv), X, b, groups)
        errors = np.empty((*alphas.shape, len(folds)))
        for fold, (train, test) in enumerate(folds):
            training = _on_rows(loss, train)
            shares = None if loss.weights is None else np.asarray(loss.weights)[test]
            for r, ratio in enumerate(l1_ratios):
                points = list(_points(self, training, penalty, ratio, alphas[r]))
                coefficients = np.array([point.coefficients for point in points]).T
                scores = _product_on_rows(X, test, coefficients)
                residuals = scores + [point.intercept for point in points] - b[test, None]
                errors[r, :, fold] = np.average(residuals**2, axis=0, weights=shares)
        best = np.unravel_index(errors.mean(axis=2).argmin(), alphas.shape)
        self.alpha_, ratio = float(alphas[best]), l1_ratios[best[0]]
        self.alphas_ = (
            alphas if len(alphas) > 1 and isinstance(self.alphas, Integral) else alphas[0]
        )
        self.mse_path_ = np.squeeze(errors)
        chosen = replace(penalty, l1=self.alpha_ * ratio, l2=self.alpha_ * (1 - ratio))
        self._fit_targets(X, b, weights, chosen)
        return ratio


class LassoCV(_LeastSquaresCV):
    """`Lasso` with the `alpha` that has the least mean squared error on held-out rows.

    Parameters
    ----------
    alphas : int or array
        The values to try, or their number.
    eps : float
        With a number: the last over the first, which is the least that gives all zeros.
    cv : int, splitter or list of splits, optional
        By default there are 5 folds of consecutive rows.
    n_jobs : int, optional
        It has no effect. The folds take turns, and each uses all threads.

    Attributes
    ----------
    alpha_, alphas_, mse_path_
        As in scikit-learn.
    """

    def fit(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> "Self":
        """Chooses `alpha_`, and fits all rows with it. `groups` goes to the splitter."""
        self._fit_best(X, y, sample_weight, groups, [1.0])
        return self


@dataclass(eq=False, repr=False)
class ElasticNetCV(_LeastSquaresCV):
    """The same as `LassoCV`, for `ElasticNet`.

    Parameters
    ----------
    l1_ratio : float or array
        The best is kept as `l1_ratio_`.
    """

    _: KW_ONLY
    l1_ratio: ArrayLike = 0.5

    def fit(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> "Self":
        """Chooses the penalty, and fits all rows with it. `groups` goes to the splitter."""
        self.l1_ratio_ = self._fit_best(X, y, sample_weight, groups, _l1_ratios(self.l1_ratio))
        return self


@dataclass(eq=False, repr=False)
class LogisticRegressionCV(LogisticModel):
    """`LogisticRegression` with the `C` and the `l1_ratio` that score best on held-out rows.

    Parameters
    ----------
    Cs : int or array
        The values to try, or their number from 1e-4 to 1e4.
    l1_ratios : array, optional
    cv : int, splitter or list of splits, optional
        By default there are 5 stratified folds, or fewer if no class has 5 rows.
    scoring : str or callable, optional
        By default it is the accuracy.
    refit : bool
        Whether to fit all rows at the end. Otherwise the folds' best models are averaged.
    use_legacy_attributes : bool
        Whether `C_` and `l1_ratio_` are arrays, and `scores_` and `coefs_paths_` are dictionaries.

    Attributes
    ----------
    C_, Cs_, l1_ratio_, l1_ratios_, scores_, coefs_paths_, n_iter_
        As in scikit-learn.
    """

    _: KW_ONLY
    Cs: int | ArrayLike = 10
    l1_ratios: ArrayLike | None = None
    penalty: str = "deprecated"
    cv: Any = None
    scoring: Any = None
    refit: bool = True
    use_legacy_attributes: bool = True

    def _grid(self) -> tuple[Floats, list[float]]:
        one_of("penalty", self.penalty, ["deprecated", "l1", "l2", "elasticnet"])
        if self.penalty == "elasticnet" and self.l1_ratios is None:
            raise ValueError("penalty='elasticnet' needs l1_ratios")
        ratios = {"l1": 1, "l2": 0}.get(self.penalty, self.l1_ratios)
        if isinstance(self.Cs, Integral):
            Cs = np.logspace(-4, 4, count("Cs", self.Cs))
        else:
            Cs = np.array(
                [number("each C", C, np.finfo(float).tiny) for C in vector("Cs", self.Cs)]
            )
            count("the number of Cs", len(Cs))
        return Cs, _l1_ratios(0 if ratios is None else ratios)

    def _score_with(self, X: Matrix, y: ArrayLike, weights: ArrayLike | None) -> float:
        if self.scoring is None:
            return float(super().score(X, y, weights))
        options = {} if weights is None else {"sample_weight": weights}
        return float(check_scoring(self, self.scoring)(self, X, y, **options))

    def score(self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """By `scoring`."""
        return self._score_with(X, y, sample_weight)

    def fit(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> "Self":
        """Chooses the penalty, and fits the model. `groups` goes to the splitter."""
        self.Cs_, ratios = self._grid()
        X, labels = self._validate(X, y)
        loss = self._logistic_loss(X, labels, sample_weight)
        weights = vector("sample_weight", sample_weight, len(labels))
        largest_class = np.bincount(np.asarray(loss.b)).max()
        cv = min(5, largest_class) if self.cv is None else self.cv
        folds = _folds(check_cv(cv, labels, classifier=True), X, labels, groups)
        shape = (len(folds), len(ratios), len(self.Cs_))
        outputs = 1 if loss.loss == "logistic" else len(self.classes_)
        paths = np.empty((*shape, outputs, X.shape[1] + self.fit_intercept), X.dtype)
        scores, iterations = np.empty(shape), np.empty(shape, np.int32)
        order = np.argsort(self.Cs_)
        model = copy.copy(self)
        if hasattr(model, "feature_names_in_"):  # It scores arrays.
            del model.feature_names_in_
        if self.scoring is not None:
            model.scoring = _knowing_classes(check_scoring(self, self.scoring), self.classes_)
        for fold, (train, test) in enumerate(folds):
            training = with_every_class(_on_rows(loss, train))
            strengths = 1 / (self.Cs_[order] * (np.sum(np.asarray(training.weights)) or 1))
            held_out = X[test], labels[test], weights[test] if len(weights) else None
            for r, ratio in enumerate(ratios):
                points = _points(self, training, Penalty(), ratio, strengths)
                for k, point in zip(order, points, strict=True):
                    model._keep_coefficients(*coefficients_of(point), X.dtype)
                    whole = np.column_stack([model.coef_, model.intercept_])
                    paths[fold, r, k] = whole[:, : paths.shape[-1]]
                    scores[fold, r, k] = model._score_with(*held_out)
                    iterations[fold, r, k] = max(point.result.counts.iterations, 1)
            del held_out  # Before the next is copied.

        self.l1_ratios_ = np.array(ratios)
        if flag("refit", self.refit):
            best = np.unravel_index(scores.sum(axis=0).argmax(), shape[1:])
            C, ratio = float(self.Cs_[best[1]]), ratios[best[0]]
            self._fit_at(loss, C, ratio)
        else:
            of_ratios, of_Cs = np.unravel_index(scores.reshape(len(folds), -1).argmax(1), shape[1:])
            C, ratio = float(self.Cs_[of_Cs].mean()), float(self.l1_ratios_[of_ratios].mean())
            mean = paths[np.arange(len(folds)), of_ratios, of_Cs].mean(axis=0)
            self.coef_ = mean[:, : X.shape[1]]
            self.intercept_ = mean[:, -1] if self.fit_intercept else np.zeros(outputs, X.dtype)
            self._loss, self.gap_, self.certified_ = (loss.loss, None), np.nan, False
        self._keep_search(C, ratio, paths, scores, iterations)
        return self

    def _keep_search(
        self, C: float, ratio: float, paths: Floats, scores: Floats, iterations: NDArray[np.int32]
    ) -> None:
        """The arrays start with folds, l1 ratios and Cs."""
        self.C_: Any = C
        self.l1_ratio_: Any = ratio
        self.coefs_paths_: Any = paths
        self.scores_: Any = scores
        self.n_iter_ = iterations
        if not flag("use_legacy_attributes", self.use_legacy_attributes):
            return

        def legacy(array: NDArray[Any]) -> NDArray[Any]:
            return array[:, 0] if self.l1_ratios is None else array.swapaxes(1, 2)

        labels = self.classes_[-len(self.coef_) :]
        self.C_, self.l1_ratio_ = np.full(len(labels), C), np.full(len(labels), ratio)
        self.coefs_paths_ = {label: legacy(paths[..., k, :]) for k, label in enumerate(labels)}
        self.scores_ = {label: legacy(scores) for label in labels}
        self.n_iter_ = legacy(iterations)[None]
