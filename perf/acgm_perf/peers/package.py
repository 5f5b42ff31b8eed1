"""Each case as a call of acgm's Python package."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import sklearn

import acgm

from ..cases import HAAR_LEVELS, HAAR_WEIGHT, PSF_SIGMA, PSF_SIZE, TV_WEIGHT
from ..common import Array, Matrix
from ..data.images import gaussian
from ..problem import ImageProblem, LinearProblem, Problem

BINARY = Path(acgm._core.__file__)

Answer = tuple[Array, int]  # With its iterations


def restore(problem: ImageProblem, tol: float, max_iter: int) -> Answer:
    if problem.case.model == "denoise":
        solve = partial(acgm.denoise, problem.b, TV_WEIGHT, huber=0)
    else:
        taps = gaussian(PSF_SIZE, PSF_SIGMA)
        psf = np.outer(taps, taps)
        solve = partial(acgm.deblur, problem.b, psf, HAAR_WEIGHT, levels=HAAR_LEVELS)
    image, found = solve(tol=tol, max_iter=max_iter, full_output=True)
    return image, found["iterations"]


def fit(problem: LinearProblem, X: Matrix, tol: float, max_iter: int) -> Answer:
    options = {"fit_intercept": False, "max_iter": max_iter}
    with sklearn.config_context(assume_finite=True):  # As scikit-learn's own solver is called
        if problem.case.model == "path":
            path = acgm.fit_path(X, problem.b, strengths=problem.l1s, tol=tol, **options)
            return path.coefficients.T, int(path.iterations.sum())
        model = acgm.GeneralizedLinearModel(
            "logistic" if problem.is_logistic else "squared",
            l1=problem.l1,
            l2=problem.l2,
            lower=0 if problem.case.model == "nnls" else None,
            tol=math.sqrt(tol),
            **options,
        ).fit(X, problem.b)
    return model.coef_.reshape(-1, 1), model.n_iter_


def prepare(problem: Problem, layout: str) -> Callable[[float, int], Answer]:
    """The result takes a relative gap and a limit on the iterations."""
    if isinstance(problem, ImageProblem):
        return partial(restore, problem)
    table = problem.table
    by_columns = layout == "columns" and not table.is_sparse
    return partial(fit, problem, table.by_columns if by_columns else table.by_rows)
