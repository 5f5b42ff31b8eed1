"""The peers for the squared loss: lasso, elastic net, paths and non-negative least squares."""

from functools import partial

import numpy as np

from ..common import Array
from ..problem import LinearProblem
from .peer import ITERATIONS, TOLERANCES, Peer, Solve

PLENTY = 1_000_000


def mixing(problem: LinearProblem) -> tuple[Array, float]:
    """scikit-learn's alphas and l1_ratio."""
    return problem.l1s + problem.l2, problem.l1 / (problem.l1 + problem.l2) if problem.l2 else 1.0


def sklearn_descent(problem: LinearProblem, gram: bool) -> Solve:
    """The function beneath the estimators, without their copy and checks of the matrix."""
    from sklearn.linear_model import enet_path

    matrix, b = problem.table.by_columns, problem.b
    alphas, ratio = mixing(problem)
    positive = problem.case.model == "nnls"

    def solve(setting: float) -> Array:
        # Without a penalty it has no gap to stop on.
        stop = {"tol": 0, "max_iter": int(setting)} if positive else {"tol": setting}
        products = {"precompute": matrix.T @ matrix, "Xy": matrix.T @ b} if gram else {}
        options = {
            "max_iter": PLENTY,
            "precompute": False,
            "positive": positive,
            **products,
            **stop,
        }
        x: Array = enet_path(
            matrix, b, l1_ratio=ratio, alphas=alphas, copy_X=False, check_input=False, **options
        )[1]
        return x

    return solve


def celer_descent(problem: LinearProblem) -> Solve:
    from celer import celer_path

    matrix = problem.table.by_columns
    alphas, ratio = mixing(problem)
    options = {"alphas": alphas, "l1_ratio": ratio, "max_iter": 1000, "prune": True}
    return lambda tol: celer_path(matrix, problem.b, "lasso", tol=tol, **options)[1]


def skglm_descent(problem: LinearProblem, gram: bool) -> Solve:
    from skglm import datafits, penalties, solvers

    matrix, b = problem.table.by_columns, problem.b
    alphas, ratio = mixing(problem)

    def solve(setting: float) -> Array:
        penalty = penalties.L1_plus_L2(alphas[0], ratio) if problem.l2 else penalties.L1(alphas[0])
        if problem.case.model == "nnls":
            penalty = penalties.PositiveConstraint()
        # Its tolerance is in the units of the gradient.
        options = {"tol": setting * (problem.l1 or 1), "fit_intercept": False}
        if gram:
            solver = solvers.GramCD(max_iter=PLENTY, greedy_cd=False, use_acc=True, **options)
            x: Array = solver.solve(matrix, b, None, penalty)[0]
        elif problem.case.model == "path":
            solver = solvers.AndersonCD(max_iter=1000, **options)
            x = solver.path(matrix, b, datafits.Quadratic(), penalty, alphas)[1]
        else:
            solver = solvers.AndersonCD(max_iter=1000, **options)
            x = solver.solve(matrix, b, datafits.Quadratic(), penalty)[0]
        return np.reshape(x, (matrix.shape[1], -1))

    return solve


def peers(problem: LinearProblem) -> list[Peer]:
    rows, columns = problem.table.by_rows.shape
    model = problem.case.model
    ladder = ITERATIONS if model == "nnls" else TOLERANCES
    sklearn, skglm = partial(sklearn_descent, problem), partial(skglm_descent, problem)
    found = [
        Peer("skglm", "AndersonCD", TOLERANCES, partial(skglm, False), compiles=True),
        Peer("scikit-learn", "descent", ladder, partial(sklearn, False)),
    ]
    if model != "nnls":  # celer needs a penalty.
        found.insert(0, Peer("celer", "descent", TOLERANCES, partial(celer_descent, problem)))
    if rows > columns and not problem.table.is_sparse:
        found.insert(0, Peer("scikit-learn", "Gram", ladder, partial(sklearn, True)))
        if model != "path":  # GramCD has none.
            found.append(Peer("skglm", "GramCD", TOLERANCES, partial(skglm, True), compiles=True))
    return found
