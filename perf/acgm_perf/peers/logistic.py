"""The peers for logistic regression with an l1 penalty."""

from functools import partial

import numpy as np
import scipy.sparse

from ..common import Array
from ..problem import LinearProblem
from .peer import TOLERANCES, Peer, Solve


def cost(problem: LinearProblem) -> float:
    """LIBLINEAR's C, which weighs the sum of the losses against the norm."""
    return 1 / (problem.l1 * problem.b.size)


def liblinear(problem: LinearProblem, threads: int) -> Solve:
    """The conversion to its own format is not timed."""
    from liblinear import liblinearutil

    data = liblinearutil.problem(problem.b, scipy.sparse.csr_matrix(problem.table.by_rows))
    options = f"-q -s 6 -c {cost(problem)!r}" + (f" -m {threads}" if threads > 1 else "")

    def solve(tol: float) -> Array:
        model = liblinearutil.train(data, f"{options} -e {tol}")
        x = np.ctypeslib.as_array(model.w, (model.nr_feature, 1))
        signed: Array = x * model.get_labels()[0]
        return signed

    return solve


def sklearn(problem: LinearProblem, solver: str) -> Solve:
    from sklearn import config_context
    from sklearn.linear_model import LogisticRegression

    options = {"l1_ratio": 1, "fit_intercept": False, "max_iter": 100_000, "random_state": 0}

    def solve(tol: float) -> Array:
        with config_context(assume_finite=True):
            model = LogisticRegression(C=cost(problem), solver=solver, tol=tol, **options)
            x: Array = model.fit(problem.table.by_rows, problem.b).coef_.T
        return x

    return solve


def celer(problem: LinearProblem, newton: bool) -> Solve:
    from celer import celer_path

    matrix = problem.table.by_columns
    options = {"alphas": [1 / cost(problem)], "max_iter": 1000, "prune": True, "use_PN": newton}
    return lambda tol: celer_path(matrix, problem.b, "logreg", tol=tol, **options)[1]


def skglm(problem: LinearProblem) -> Solve:
    from skglm import datafits, penalties, solvers

    matrix = problem.table.by_columns

    def solve(tol: float) -> Array:
        solver = solvers.ProxNewton(max_iter=1000, tol=tol * problem.l1, fit_intercept=False)
        x: Array = solver.solve(matrix, problem.b, datafits.Logistic(), penalties.L1(problem.l1))[0]
        return x[:, None]

    return solve


def peers(problem: LinearProblem, threads: int) -> list[Peer]:
    counts = {"one thread": 1, **({"all threads": threads} if threads > 1 else {})}
    return [
        Peer("skglm", "ProxNewton", TOLERANCES, partial(skglm, problem), compiles=True),
        *(
            Peer("liblinear-multicore", name, TOLERANCES, partial(liblinear, problem, count))
            for name, count in counts.items()
        ),
        Peer("celer", "Newton", TOLERANCES, partial(celer, problem, True)),
        Peer("celer", "descent", TOLERANCES, partial(celer, problem, False)),
        Peer("scikit-learn", "liblinear", TOLERANCES, partial(sklearn, problem, "liblinear")),
        Peer("scikit-learn", "SAGA", TOLERANCES, partial(sklearn, problem, "saga")),
    ]
