"""Regressors with scikit-learn's parameters, and the group lasso."""

from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import RegressorMixin
from sklearn.metrics import d2_tweedie_score
from sklearn.utils import Tags

from ._base import LinearEstimator
from ._checks import Floats, count, flag, number, one_of
from ._terms import Matrix, Penalty

if TYPE_CHECKING:
    from typing_extensions import Self

_LOSSES_BY_POWER = {0.0: "squared", 1.0: "poisson", 2.0: "gamma"}


@dataclass(eq=False, repr=False)
class CoordinateDescentParameters:
    """Besides `positive`, these only steer scikit-learn's algorithm."""

    _: KW_ONLY
    positive: bool = False
    precompute: Any = False
    copy_X: bool = True
    random_state: Any = None
    selection: str = "cyclic"

    def _lower_bound(self) -> float | None:
        one_of("selection", self.selection, ["cyclic", "random"])
        return 0 if flag("positive", self.positive) else None


class LeastSquares(RegressorMixin, LinearEstimator):
    def predict(self, X: Matrix) -> Floats:
        """The expected targets."""
        return self._scores(X)

    @property
    def sparse_coef_(self) -> sparse.csr_array:
        return sparse.csr_array(np.atleast_2d(self.coef_))

    def _fit_targets(
        self, X: Matrix, y: Floats, weights: ArrayLike | None, penalty: Penalty
    ) -> None:
        """Each column of y is fitted on its own."""
        targets = y.reshape(len(y), -1).T
        starts = self._start((len(targets), X.shape[1]))
        models = [
            self._solve(
                self._loss_on("squared", X, b, weights),
                penalty,
                None if starts is None else starts[k],
            )
            for k, b in enumerate(targets)
        ]
        results = [model.result for model in models]
        own = 0 if len(models) == 1 else slice(None)
        self.coef_ = np.array([model.coefficients for model in models], X.dtype)[own]
        intercepts = np.array([model.intercept for model in models], X.dtype)
        self.intercept_ = intercepts[0] if y.ndim == 1 else intercepts
        self.n_iter_ = [max(result.counts.iterations, 1) for result in results][own]
        gaps = np.array([result.gap for result in results], np.float64)
        self.dual_gap_ = (gaps * [result.objective for result in results])[own]
        self._keep_certificate(*results)


@dataclass(eq=False, repr=False)
class _PenalisedLeastSquares(LeastSquares):
    alpha: float = 1.0
    _: KW_ONLY
    warm_start: bool = False

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def _penalty(self, alpha: float) -> Penalty:
        raise NotImplementedError

    def fit(
        self,
        X: Matrix,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        check_input: bool = True,
    ) -> "Self":
        """Fits each column of `y`. The input is checked whatever `check_input` says."""
        X, targets = self._validate(X, y, multi_output=True, y_numeric=True)
        self._fit_targets(X, targets, sample_weight, self._penalty(number("alpha", self.alpha)))
        return self


@dataclass(eq=False, repr=False)
class Lasso(CoordinateDescentParameters, _PenalisedLeastSquares):
    """Minimises ``|y - X w - c|^2 / (2 n) + alpha |w|_1``, as scikit-learn's does.

    Parameters
    ----------
    alpha : float
    fit_intercept, positive, warm_start : bool
    tol : float
        The fit ends when the duality gap is at most ``tol**2`` of the objective.
    max_iter : int
        Iterations of ACGM, each of which costs about one product with X and one with its transpose.
    verbose : int
        Whether to print the progress.
    precompute, copy_X, random_state, selection
        They have no effect. X is never changed.

    Attributes
    ----------
    coef_, intercept_, n_iter_, dual_gap_, sparse_coef_, n_features_in_, feature_names_in_
        As in scikit-learn.
    gap_ : float
        The duality gap over the objective.
    certified_ : bool
        Whether the gap proves that the fit converged.
    """

    def _penalty(self, alpha: float) -> Penalty:
        return Penalty(alpha, lower=self._lower_bound())


@dataclass(eq=False, repr=False)
class ElasticNet(CoordinateDescentParameters, _PenalisedLeastSquares):
    """Least squares with the penalty ``alpha (l1_ratio |w|_1 + (1 - l1_ratio) |w|^2 / 2)``.

    The other parameters and the attributes are those of `Lasso`.

    Parameters
    ----------
    l1_ratio : float
    """

    _: KW_ONLY
    l1_ratio: float = 0.5

    def _penalty(self, alpha: float) -> Penalty:
        share = number("l1_ratio", self.l1_ratio, most=1)
        return Penalty(alpha * share, alpha * (1 - share), lower=self._lower_bound())


@dataclass(eq=False, repr=False)
class GroupLasso(_PenalisedLeastSquares):
    """Least squares with the penalty ``alpha sum_g sqrt(size of g) |w_g|_2``.

    The other parameters and the attributes are those of `Lasso`.

    Parameters
    ----------
    groups : int or array
        The size of runs of consecutive columns, or a label for each column.
    l1_ratio : float
        This share of `alpha` goes to ``|w|_1``, which gives the sparse-group lasso.
    """

    _: KW_ONLY
    groups: int | ArrayLike = 1
    l1_ratio: float = 0.0

    def _penalty(self, alpha: float) -> Penalty:
        share = number("l1_ratio", self.l1_ratio, most=1)
        groups = self.groups
        if isinstance(groups, Integral):
            groups = np.arange(self.n_features_in_) // count("groups", groups)
        amount = alpha * (1 - share)
        return Penalty(alpha * share, function="group-lasso", amount=amount, groups=groups)


@dataclass(eq=False, repr=False)
class _DevianceRegressor(RegressorMixin, LinearEstimator):
    _: KW_ONLY
    alpha: float = 1.0
    solver: str = "lbfgs"
    warm_start: bool = False

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = self._power() != 0
        return tags

    def _power(self) -> float:
        raise NotImplementedError

    def fit(self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "Self":
        """Fits the model."""
        one_of("solver", self.solver, ["lbfgs", "newton-cholesky"])
        X, y = self._validate(X, y, y_numeric=True)
        power = self._power()
        name = _LOSSES_BY_POWER.get(power, "tweedie")
        loss = self._loss_on(
            name, X, y, sample_weight, parameter=power if name == "tweedie" else None
        )
        penalty = Penalty(l2=number("alpha", self.alpha))
        model = self._solve(loss, penalty, self._start((1, X.shape[1])))
        self.coef_ = model.coefficients.astype(X.dtype)
        self.intercept_ = X.dtype.type(model.intercept)
        self.n_iter_ = max(model.result.counts.iterations, 1)
        self._keep_certificate(model.result)
        return self

    def predict(self, X: Matrix) -> Floats:
        """The expected targets."""
        return self._means_of(self._scores(X))

    def score(self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The share of the deviance that the model explains."""
        means = self.predict(X)
        return float(d2_tweedie_score(y, means, sample_weight=sample_weight, power=self._power()))


class PoissonRegressor(_DevianceRegressor):
    """Minimises half the mean Poisson deviance plus ``alpha |w|^2 / 2``, with a log link.

    The other parameters and the attributes are those of `Lasso`.

    Parameters
    ----------
    alpha : float
    solver : str
        It has no effect.
    """

    def _power(self) -> float:
        return 1


class GammaRegressor(_DevianceRegressor):
    """The same as `PoissonRegressor`, for the Gamma deviance."""

    def _power(self) -> float:
        return 2


@dataclass(eq=False, repr=False)
class TweedieRegressor(_DevianceRegressor):
    """The same as `PoissonRegressor`, for the Tweedie deviance.

    Parameters
    ----------
    power : float
        0, or from 1 to 2. Other powers are not convex, and are refused.
    link : {"auto", "identity", "log"}
        The identity goes with the power 0, and the logarithm with the others.
    """

    _: KW_ONLY
    power: float = 0.0
    link: str = "auto"

    def _power(self) -> float:
        return self.power

    def fit(self, X: Matrix, y: ArrayLike, sample_weight: ArrayLike | None = None) -> "Self":
        """Fits the model."""
        one_of("link", self.link, ["auto", "identity", "log"])
        power = number("power", self.power, least=-np.inf)
        is_convex = (
            self.link != "log" if power == 0 else 1 <= power <= 2 and self.link != "identity"
        )
        if not is_convex:
            raise ValueError(
                f"power={power} with link={self.link!r} is not convex; acgm takes the power 0 with "
                "the identity link, or a power from 1 to 2 with the log link"
            )
        return super().fit(X, y, sample_weight)
