"""Logistic regression with scikit-learn's parameters."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse, special
from sklearn.base import ClassifierMixin
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.validation import check_is_fitted

from ._base import LinearEstimator, coefficients_of, encode_classes
from ._checks import Floats, number, one_of, vector
from ._solving import warn
from ._terms import LinearLoss, Matrix, Penalty

if TYPE_CHECKING:
    from typing_extensions import Self

SOLVERS = ["lbfgs", "liblinear", "newton-cg", "newton-cholesky", "sag", "saga"]


def class_scores(scores: Floats) -> Floats:
    """A column for each class, whose softmax is its probability."""
    return np.hstack([np.zeros_like(scores), scores]) if scores.shape[1] == 1 else scores


def with_every_class(loss: LinearLoss) -> LinearLoss:
    """A class without weight would have an infinite intercept, so it gets a negligible weight."""
    numbers, weights = np.asarray(loss.b), np.asarray(loss.weights)
    is_absent = np.bincount(numbers, weights) == 0
    return replace(loss, weights=np.where(is_absent[numbers], 1e-12 * weights.mean(), weights))


@dataclass(eq=False, repr=False)
class LogisticModel(ClassifierMixin, LinearEstimator):
    _: KW_ONLY
    class_weight: dict[Any, float] | str | None = None
    solver: str = "lbfgs"
    intercept_scaling: float = 1.0
    dual: bool = False
    random_state: Any = None
    n_jobs: int | None = None

    def decision_function(self, X: Matrix) -> Floats:
        """The log odds of the second of two classes, or else a score for each class."""
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Matrix) -> NDArray[Any]:
        """Each row's likeliest class."""
        likeliest = class_scores(self._scores(X)).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    def predict_proba(self, X: Matrix) -> Floats:
        """Each row's probabilities, in the order of `classes_`."""
        return np.asarray(special.softmax(class_scores(self._scores(X)), axis=1))

    def predict_log_proba(self, X: Matrix) -> Floats:
        """Their logarithms."""
        return np.asarray(special.log_softmax(class_scores(self._scores(X)), axis=1))

    def sparsify(self) -> "Self":
        """Makes `coef_` a sparse matrix."""
        check_is_fitted(self)
        self.coef_: Any = sparse.csr_array(self.coef_)
        return self

    def densify(self) -> "Self":
        """Makes `coef_` an array again."""
        self.coef_ = self.sparsify().coef_.toarray()
        return self

    def _penalises_intercept(self) -> bool:
        return self.solver == "liblinear" and self.fit_intercept

    def _logistic_loss(self, X: Matrix, y: ArrayLike, weights: ArrayLike | None) -> LinearLoss:
        """Sets `classes_`. The loss has weights, which include those of the classes."""
        one_of("solver", self.solver, SOLVERS)
        self.classes_, numbers = encode_classes(y)
        has_two = len(self.classes_) == 2
        weights = vector("sample_weight", 1 if weights is None else weights, len(numbers))
        if self.class_weight is not None:
            of_classes = compute_class_weight(
                self.class_weight, classes=self.classes_, y=y, sample_weight=weights
            )
            weights = weights * of_classes[numbers]
        loss = self._loss_on("logistic" if has_two else "multinomial", X, numbers, weights)
        if self.solver == "liblinear" and not has_two:
            raise ValueError("solver='liblinear' stands for a model of two classes; leave it out")
        if self._penalises_intercept():
            scaling = number("intercept_scaling", self.intercept_scaling, np.finfo(float).tiny)
            constant = np.full((len(numbers), 1), scaling, X.dtype)
            is_sparse = sparse.issparse(X)
            loss.A = sparse.hstack([X, constant], "csr") if is_sparse else np.hstack([X, constant])
            loss.intercept = False
        return with_every_class(loss)

    def _keep_coefficients(self, coefficients: Floats, intercepts: Floats, dtype: Any) -> None:
        if self._penalises_intercept():
            intercepts = self.intercept_scaling * coefficients[:, -1]
            coefficients = coefficients[:, :-1]
        self.coef_ = np.array(coefficients, dtype, order="C")
        self.intercept_ = intercepts.astype(dtype)

    def _fit_at(self, loss: LinearLoss, C: float, l1_ratio: float) -> int:
        """Returns the number of iterations."""
        total = float(np.sum(np.asarray(loss.weights)))
        strength = 1 / (C * total) if total > 0 else 0  # The library refuses such weights.
        outputs = 1 if loss.loss == "logistic" else len(self.classes_)
        start = self._start((outputs, self.n_features_in_))
        if start is not None and self._penalises_intercept():
            start = np.column_stack([start, self.intercept_ / self.intercept_scaling])
        model = self._solve(loss, Penalty(strength * l1_ratio, strength * (1 - l1_ratio)), start)
        self._keep_coefficients(*coefficients_of(model), loss.A.dtype)
        self._keep_certificate(model.result)
        return max(model.result.counts.iterations, 1)


@dataclass(eq=False, repr=False)
class LogisticRegression(LogisticModel):
    """Minimises ``C sum(log loss) + l1_ratio |w|_1 + (1 - l1_ratio) |w|^2 / 2``.

    With more than two classes the loss is multinomial. The parameters that are not listed, and
    `gap_` and `certified_`, are those of `Lasso`.

    Parameters
    ----------
    penalty : {"l1", "l2", "elasticnet", None}, optional
        The older way to choose `l1_ratio`. None is the same as an infinite `C`.
    C, l1_ratio : float
    class_weight : dict or "balanced", optional
    solver : str
        Every solver takes every penalty. With "liblinear", as in scikit-learn, the intercept is the
        penalised coefficient of a constant column, and X is copied. The others have no effect.
    intercept_scaling : float
        The value of that column.
    dual, random_state, n_jobs
        They have no effect.

    Attributes
    ----------
    classes_, coef_, intercept_, n_iter_, n_features_in_, feature_names_in_
        As in scikit-learn.
    """

    penalty: str | None = "deprecated"
    _: KW_ONLY
    C: float = 1.0
    l1_ratio: float | None = 0.0
    warm_start: bool = False

    def fit(self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "Self":
        """Fits the model."""
        one_of("penalty", self.penalty, ["deprecated", "l1", "l2", "elasticnet", None])
        C = np.inf if self.penalty is None else number("C", self.C, np.finfo(float).tiny)
        l1_ratio = {"l1": 1, "l2": 0}.get(self.penalty or "l2", self.l1_ratio)
        if l1_ratio is None and self.penalty == "deprecated":
            l1_ratio = 0
        if self.penalty is not None and self.l1_ratio not in (None, 0, l1_ratio):
            warn(f"penalty={self.penalty!r} overrides l1_ratio={self.l1_ratio}")
        share = number("l1_ratio", l1_ratio, most=1)
        X, y = self._validate(X, y)
        iterations = self._fit_at(self._logistic_loss(X, y, sample_weight), C, share)
        self.n_iter_ = np.array([iterations], np.int32)
        return self
