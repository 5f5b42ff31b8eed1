"""Linear models. From a column of coefficients for each l1, a function gives a value for each."""

import numpy as np
import scipy.linalg
from scipy.special import entr, expit

from ..common import Array
from ..problem import LinearProblem


def objectives(problem: LinearProblem, x: Array) -> Array:
    z, b = problem.table.by_rows @ x, problem.b[:, None]
    losses = np.logaddexp(0, -b * z) if problem.is_logistic else (z - b) ** 2 / 2
    penalty = problem.l1s * np.abs(x).sum(axis=0) + problem.l2 / 2 * (x**2).sum(axis=0)
    values: Array = losses.mean(axis=0) + penalty
    if problem.case.model == "nnls":
        values[(x < 0).any(axis=0)] = np.inf
    return values


def bounds(problem: LinearProblem, x: Array) -> Array:
    """The dual at the slopes of the loss, which are shrunk until feasible if there is no l2."""
    if problem.case.model == "nnls":
        return nonnegative_bound(problem, x)
    matrix, b = problem.table.by_rows, problem.b[:, None]
    z = matrix @ x
    slopes = -b * expit(-b * z) if problem.is_logistic else z - b
    pull = np.abs(matrix.T @ slopes) / b.size
    conjugate = 0.0
    if problem.l2 > 0:
        conjugate = (np.maximum(pull - problem.l1s, 0) ** 2).sum(axis=0) / (2 * problem.l2)
    else:
        slopes *= problem.l1s / np.maximum(problem.l1s, pull.max(axis=0))
    if problem.is_logistic:
        terms = entr(-b * slopes) + entr(1 + b * slopes)
    else:
        terms = -(slopes**2) / 2 - slopes * b
    values: Array = terms.mean(axis=0) - conjugate
    return values


def nonnegative_bound(problem: LinearProblem, x: Array) -> Array:
    """The Lagrangian's exact minimum, for multipliers from the gradient. It needs full rank."""
    matrix, rows = problem.table.by_rows, problem.b.size
    gradient = matrix.T @ (matrix @ x - problem.b[:, None]) / rows
    rest = gradient - np.where(x == 0, np.maximum(gradient, 0), 0)
    step = scipy.linalg.solve(matrix.T @ matrix / rows, rest, assume_a="pos")
    values: Array = objectives(problem, x) - (rest * step).sum(axis=0) / 2
    return values
