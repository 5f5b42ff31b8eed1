"""The peers of the study of paths. Each gets its rows in its best layout for free."""

from collections.abc import Callable
from functools import partial

import adelie
import glum
import numpy as np
from sklearn.linear_model import lasso_path

from ..common import Array
from .path_cases import Case, Models

PLENTY = 1_000_000

# From the case, its strengths, a tolerance and the number of threads
Peer = Callable[[Case, Array, float, int], Models]


def centred(case: Case, solve: Callable[[Array, Array], Array]) -> Models:
    """For a solver of the squared loss without an intercept. It returns a row for each point."""
    means, mean = case.X.mean(axis=0), case.y.mean()
    x = solve(case.X - means, case.y - mean)
    return x[:, :, None], (mean - x @ means)[:, None]


def adelie_options(case: Case, strengths: Array, tol: float, threads: int) -> dict[str, object]:
    """Its multinomial loss is divided by the number of classes."""
    classes = case.targets.shape[1]
    starts = np.arange(0, case.X.shape[1], case.group_size // classes)
    return {
        "groups": starts,
        "penalty": np.full(len(starts), np.sqrt(case.group_size)),
        "lmda_path": strengths / classes,
        "tol": tol,
        "max_iters": 100 * PLENTY,
        "early_exit": False,
        "progress_bar": False,
        "n_threads": threads,
    }


def adelie_naive(case: Case, strengths: Array, tol: float, threads: int) -> Models:
    families = {"squared": "gaussian", "logistic": "binomial"}
    family = getattr(adelie.glm, families.get(case.loss, case.loss))
    classes = case.targets.shape[1]
    targets = case.targets if classes > 1 else case.y
    options = adelie_options(case, strengths, tol, threads)
    state = adelie.grpnet(case.X, family(targets), irls_tol=tol, **options)
    x = state.betas.toarray().reshape(-1, case.X.shape[1], classes)
    return x, np.reshape(state.intercepts, (-1, classes))


def adelie_covariance(case: Case, strengths: Array, tol: float, threads: int) -> Models:
    def solve(X: Array, y: Array) -> Array:
        gram, products = np.asfortranarray(X.T @ X / len(y)), X.T @ y / len(y)
        options = adelie_options(case, strengths, tol, threads)
        x: Array = adelie.gaussian_cov(gram, products, **options).betas.toarray()
        return x

    return centred(case, solve)


def scikit_learn(case: Case, strengths: Array, tol: float, _threads: int) -> Models:
    solve = partial(lasso_path, alphas=strengths, tol=tol, max_iter=PLENTY, copy_X=False)
    return centred(case, lambda X, y: solve(X, y)[1].T)


def glum_search(case: Case, strengths: Array, tol: float, _threads: int) -> Models:
    family = {"squared": "normal", "logistic": "binomial"}.get(case.loss, case.loss)
    model = glum.GeneralizedLinearRegressor(
        family=family, alpha_search=True, alpha=list(strengths), l1_ratio=1, gradient_tol=tol
    ).fit(case.X, case.y)
    return model.coef_path_[:, :, None], model.intercept_path_[:, None]


def peers(case: Case) -> dict[str, Peer]:
    """The likeliest to be fastest go first, since they bound the others' time."""
    found: dict[str, Peer] = {}
    if case.loss == "squared" and case.X.shape[0] > case.X.shape[1]:
        found["adelie, covariance"] = adelie_covariance
    found["adelie"] = adelie_naive
    if case.model == "squared":
        found["scikit-learn"] = scikit_learn
    if case.group_size == 1:
        found["glum"] = glum_search
    return found
