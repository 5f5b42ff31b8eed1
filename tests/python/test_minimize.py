import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from sklearn.datasets import load_diabetes

import acgm

A, b = load_diabetes(return_X_y=True)
SOLUTION = optimize.nnls(A, b)[0]
START = np.zeros(10)
SCHEDULES = ["auto", "sequential", "speculative"]


def value(x):
    return np.mean((A @ x - b) ** 2) / 2


def gradient(x):
    return A.T @ (A @ x - b) / len(b)


def project(v, tau):
    return np.maximum(v, 0)


SMOOTH = [
    {"fun": value, "jac": gradient},
    {"fun": lambda x, k: (k * value(x), k * gradient(x)), "jac": True, "args": (1,)},
    {"fun": acgm.LinearLoss("squared", A, b)},
    {"fun": acgm.LinearLoss("squared", aslinearoperator(A), b)},
]
OTHER = [
    {"prox": project},
    {"prox": project, "penalty": lambda x: 0 if (x >= 0).all() else np.inf},
    {"penalty": acgm.Penalty(lower=0)},
]


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("psi", OTHER)
@pytest.mark.parametrize("f", SMOOTH)
def test_every_form_of_a_problem_has_one_solution(f, psi, schedule):
    result = acgm.minimize(x0=START, **f, **psi, schedule=schedule, tol=1e-10)
    assert result.success and result.status == 0 and 0 < result.nit <= result.njev
    assert_allclose(result.x, SOLUTION, atol=0.05)
    assert result.fun == pytest.approx(value(SOLUTION), rel=1e-9)
    assert not START.any()


class OwnError(Exception):
    pass


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("culprit", ["fun", "jac", "prox", "callback", "matvec"])
def test_an_exception_comes_out_as_itself(culprit, schedule):
    error, calls = OwnError(), iter(range(4))
    parts = {"fun": value, "jac": gradient, "prox": project, "callback": id}
    original = parts.get(culprit, A.dot)

    def failing(*arguments):
        if next(calls, None) is None:
            raise error
        return original(*arguments)

    if culprit == "matvec":
        operator = LinearOperator(A.shape, failing, A.T.dot, dtype=float)
        parts = {"fun": acgm.LinearLoss("squared", operator, b)}
    else:
        parts[culprit] = failing
    with pytest.raises(OwnError) as caught:
        acgm.minimize(x0=START, **parts, schedule=schedule)
    assert caught.value is error


def test_a_callback_keeps_its_iterates_and_stops_the_run():
    seen = []

    def callback(step):
        seen.append(step)
        if len(seen) == 3:
            raise StopIteration

    result = acgm.minimize(value, START, jac=gradient, callback=callback)
    assert (result.success, result.nit) == (False, 3)
    assert_allclose([step.fun for step in seen], [value(step.x) for step in seen])
    assert_allclose(seen[-1].x, result.x)


def test_a_prox_may_call_acgm_on_an_image():
    noisy = np.random.default_rng(0).random((12, 9))
    problem = {
        "fun": lambda u: (np.sum((u - noisy) ** 2) / 2, u - noisy),
        "x0": noisy,
        "jac": True,
        "prox": lambda v, tau: acgm.denoise(v, 0.1 * tau, huber=0, tol=1e-10),
    }
    result = acgm.minimize(**problem, tol=1e-3)
    assert_allclose(result.x, acgm.denoise(noisy, 0.1, huber=0, tol=1e-10), atol=1e-3)
    with pytest.raises(RuntimeError, match="speculative"):
        acgm.minimize(**problem, schedule="speculative")


def test_callables_see_the_callers_error_state():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        acgm.minimize(lambda x: np.sum(1 / x), START, jac=gradient)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"jac": None}, TypeError, "jac must be callable"),
        ({"jac": True}, TypeError, "the value and the gradient"),
        ({"jac": lambda x: x[1:]}, ValueError, r"jac must have the shape \(10,\)"),
        ({"fun": lambda x: None}, TypeError, "fun must be a number"),
        ({"penalty": abs}, TypeError, "comes with prox"),
        ({"x0": START + 1j}, TypeError, "complex"),
        ({"method": "BFGS"}, ValueError, "method must be one of"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, error, cause):
    with pytest.raises(error, match=cause):
        acgm.minimize(**{"fun": value, "x0": START, "jac": gradient} | change)
