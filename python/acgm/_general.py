"""An estimator for any built-in loss and penalty."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse, special
from sklearn.metrics import accuracy_score, d2_tweedie_score
from sklearn.utils import ClassifierTags, RegressorTags, Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from . import _core
from ._base import LinearEstimator, coefficients_of, encode_classes
from ._checks import Floats, flag, vector
from ._logistic import class_scores
from ._terms import Matrix, Penalty

if TYPE_CHECKING:
    from typing_extensions import Self

CLASS_KINDS = (_core.TargetKind.two_classes, _core.TargetKind.many_classes)


def classes_for(loss: str, y: ArrayLike) -> tuple[NDArray[Any] | None, ArrayLike]:
    """The classes, if the loss has any, and the targets as it takes them."""
    kind = _core.targets_of(str(loss))
    if kind not in CLASS_KINDS:
        return None, y
    classes, numbers = encode_classes(y)
    if kind == _core.TargetKind.two_classes and len(classes) > 2:
        raise ValueError(
            f"Only binary classification is supported by the {loss} loss, but y has "
            f"{len(classes)} classes; use loss='multinomial'"
        )
    return classes, numbers


@dataclass(eq=False, repr=False)
class GeneralizedLinearModel(LinearEstimator):
    """Minimises the mean of any built-in loss, plus any built-in penalty.

    It is a classifier if the loss has classes, and otherwise a regressor. The parameters that are
    not listed, and `gap_` and `certified_`, are those of `Lasso`.

    Parameters
    ----------
    loss : str
        As for `LinearLoss`.
    loss_parameter : float, optional
        Huber's delta, or Tweedie's power.
    l1, l2, l1_weights, lower, upper, function, amount, groups, parameters
        As for `Penalty`. With K classes of the multinomial loss, entry ``j * K + k`` of a list is
        for column j and class k.
    standardize : bool
        Whether to penalise each coefficient times its column's standard deviation. `coef_` stays
        in the data's units. X is copied.
    fill_missing : bool
        Whether to replace each NaN by its column's mean. X is copied.

    Attributes
    ----------
    coef_, intercept_
        Shaped as those of `LogisticRegression` with classes, and otherwise as those of `Lasso`.
    column_means_ : array
        What replaces a NaN. Empty without `fill_missing`.
    """

    loss: str = "squared"
    _: KW_ONLY
    loss_parameter: float | None = None
    l1: float = 0.0
    l2: float = 0.0
    l1_weights: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    function: str | None = None
    amount: float = 0.0
    groups: ArrayLike | None = None
    parameters: ArrayLike | None = None
    standardize: bool = False
    fill_missing: bool = False
    warm_start: bool = False

    def _kind(self) -> _core.TargetKind:
        try:
            return _core.targets_of(str(self.loss))
        except ValueError:  # Only fit() may refuse a parameter.
            return _core.TargetKind.real

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        kind = self._kind()
        tags.input_tags.allow_nan = self.fill_missing is True
        tags.target_tags.required = True
        if kind in CLASS_KINDS:
            tags.estimator_type = "classifier"
            tags.classifier_tags = ClassifierTags(multi_class=kind == _core.TargetKind.many_classes)
        else:
            tags.estimator_type = "regressor"
            tags.regressor_tags = RegressorTags()
            tags.target_tags.positive_only = kind != _core.TargetKind.real
        return tags

    def fit(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> "Self":
        """Fits the model. An `offset` is added to each row's score, and is not fitted."""
        X, y = self._validate(X, y, y_numeric=self._kind() not in CLASS_KINDS)
        classes, y = classes_for(self.loss, y)
        loss = self._loss_on(
            self.loss, X, y, sample_weight, offsets=offset, parameter=self.loss_parameter
        )
        penalty = Penalty(**{name: getattr(self, name) for name in vars(Penalty())})
        columns = _core.ColumnOptions(
            flag("standardize", self.standardize), flag("fill_missing", self.fill_missing)
        )
        outputs = len(classes) if classes is not None and self.loss == "multinomial" else 1
        model = self._solve(loss, penalty, self._start((outputs, X.shape[1])), columns)
        coefficients, intercepts = coefficients_of(model)
        self._keep_model(coefficients.astype(X.dtype), intercepts.astype(X.dtype), classes)
        self.column_means_ = model.column_means
        self.n_iter_ = max(model.result.counts.iterations, 1)
        self._keep_certificate(model.result)
        self._needs_offset = offset is not None
        self._file: dict[str, Any] | None = None  # The keys of the file that it was loaded from.
        return self

    def _keep_model(
        self, coefficients: Floats, intercepts: Floats, classes: NDArray[Any] | None
    ) -> None:
        own = 0 if classes is None else slice(None)
        self.coef_, self.intercept_ = coefficients[own], intercepts[own]
        if classes is not None:
            self.classes_ = classes

    def _scores_with(self, X: Matrix, offset: ArrayLike | None) -> Floats:
        check_is_fitted(self)
        X = self._validate(X, reset=False)
        if len(self.column_means_) > 0 and sparse.issparse(X):
            X = X.copy()
            X.data = np.where(np.isnan(X.data), self.column_means_[X.indices], X.data)
        elif len(self.column_means_) > 0:
            X = np.where(np.isnan(X), self.column_means_, X)
        scores = self._scores_of(X)
        if offset is None and self._needs_offset:
            raise ValueError("the model was fitted with an offset or an exposure, so pass offset")
        if offset is not None:
            scores = (scores.T + vector("offset", offset, len(scores))).T
        return scores

    @available_if(lambda self: self._kind() in CLASS_KINDS)
    def decision_function(self, X: Matrix, offset: ArrayLike | None = None) -> Floats:
        """The score of the second of two classes, or else a score for each class."""
        scores = class_scores(self._scores_with(X, offset))
        return scores[:, 1] - scores[:, 0] if scores.shape[1] == 2 else scores

    @available_if(lambda self: self.loss in ("logistic", "multinomial"))
    def predict_proba(self, X: Matrix, offset: ArrayLike | None = None) -> Floats:
        """Each row's probabilities, in the order of `classes_`."""
        return np.asarray(special.softmax(class_scores(self._scores_with(X, offset)), axis=1))

    def predict(self, X: Matrix, offset: ArrayLike | None = None) -> NDArray[Any]:
        """Each row's likeliest class, or its expected target."""
        scores = self._scores_with(X, offset)
        if scores.ndim == 1:
            return self._means_of(scores)
        return np.asarray(self.classes_[class_scores(scores).argmax(axis=1)])

    def score(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        offset: ArrayLike | None = None,
    ) -> float:
        """The accuracy, or the share of the deviance that is explained. For "huber" it is R^2."""
        predictions = self.predict(X, offset)
        if self._kind() in CLASS_KINDS:
            return float(accuracy_score(y, predictions, sample_weight=sample_weight))
        power = {"poisson": 1, "gamma": 2, "tweedie": self.loss_parameter or 1.5}.get(self.loss, 0)
        return float(d2_tweedie_score(y, predictions, sample_weight=sample_weight, power=power))
