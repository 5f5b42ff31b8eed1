"""Gamma, Tweedie and multinomial fits against scikit-learn, glum and adelie."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import adelie
import glum
import numpy as np
from scipy.special import logsumexp, softmax
from sklearn import linear_model
from sklearn.metrics import mean_tweedie_deviance

import acgm

from .. import machine
from ..common import Array, Fault, seconds_of, settle
from .tools import ratio_of

ACCURACY = 1e-6
TOLERANCES = [10 ** (-k / 2) for k in range(4, 29)]
ROUNDS = 5
PATIENCE = 4  # A peer gives up once a run takes this many times as long as acgm's.

Model = tuple[Array, Array]  # The coefficients by column and class, and the intercepts
Solver = Callable[[float], Model]


@dataclass
class Case:
    name: str
    X: Array
    y: Array
    power: float | None  # None for the multinomial loss
    l1: float
    l2: float
    group: float = 0  # On each column's classes together

    def objective(self, model: Model) -> float:
        x, intercept = model
        z = self.X @ x + intercept
        if self.power is None:
            loss = np.mean(logsumexp(z, axis=1) - z[np.arange(len(z)), self.y.astype(int)])
        else:
            loss = mean_tweedie_deviance(self.y, np.exp(z), power=self.power) / 2
        if self.group:
            loss += self.group * np.sqrt(x.shape[1]) * np.linalg.norm(x, axis=1).sum()
        return float(loss + self.l1 * np.abs(x).sum() + self.l2 * np.square(x).sum() / 2)


@dataclass
class Attempt:
    """A peer's run at one tolerance."""

    seconds: float
    has_arrived: bool
    repeat: Callable[[], float]


def correlated(random: np.random.Generator, rows: int, columns: int) -> Array:
    """Columns j and k have the correlation 0.6^|j - k|."""
    X = random.standard_normal((rows, columns))
    for j in range(1, columns):
        X[:, j] = 0.6 * X[:, j - 1] + 0.8 * X[:, j]
    return X


def cases(scale: float) -> Iterator[Case]:
    random = np.random.default_rng(1)
    X = correlated(random, round(200_000 * scale), 50)
    mean = np.exp(X[:, ::5] @ random.normal(0, 0.2, 10) - 1)
    claims = random.poisson(np.sqrt(mean))
    amounts = random.gamma(np.maximum(claims, 1), np.sqrt(mean)) * (claims > 0)
    yield Case("tweedie/ridge", X, amounts, 1.5, 0, 1e-3)
    yield Case("tweedie/lasso", X, amounts, 1.5, 2e-3, 0)
    yield Case("gamma/ridge", X, random.gamma(2, mean / 2), 2, 0, 1e-3)
    for shape, rows, columns, classes, l1 in (
        ("tall", 50_000, 100, 10, 1e-3),
        ("wide", 2000, 5000, 5, 1e-2),
    ):
        X = correlated(random, max(round(rows * scale), 200), columns)
        p = softmax(X[:, :100:5] @ random.normal(0, 0.5, (20, classes)), axis=1)
        y = (p.cumsum(axis=1)[:, :-1] < random.random((len(X), 1))).sum(axis=1).astype(float)
        yield Case(f"multinomial/{shape}/ridge", X, y, None, 0, 10 * l1)
        yield Case(f"multinomial/{shape}/lasso", X, y, None, l1, 0)
        yield Case(f"multinomial/{shape}/group", X, y, None, 0, 0, l1)


def from_estimator(case: Case, make: Callable[..., Any], name: str = "tol") -> Solver:
    def solve(tolerance: float) -> Model:
        model = make(**{name: tolerance}).fit(case.X, case.y)
        return model.coef_.T, model.intercept_

    return solve


def from_adelie(case: Case) -> Solver:
    """Its loss is divided by the number of classes, and its groups always span them."""
    X = np.asfortranarray(case.X)
    onehot = np.eye(int(case.y.max()) + 1)[case.y.astype(int)]
    classes = onehot.shape[1]

    def solve(tolerance: float) -> Model:
        state = adelie.grpnet(
            X,
            adelie.glm.multinomial(onehot),
            alpha=0 if case.l2 else 1,
            penalty=np.full(X.shape[1], 1 if case.l2 else np.sqrt(classes)),
            lmda_path=np.array([(case.group + case.l2) / classes]),
            tol=tolerance,
            irls_tol=tolerance,
            early_exit=False,
            progress_bar=False,
            n_threads=machine.cores(),
        )
        return state.betas[-1].toarray().reshape(-1, classes), state.intercepts[-1]

    return solve


def peers(case: Case) -> Iterator[tuple[str, Solver]]:
    if case.group:
        yield "adelie", from_adelie(case)
        return
    strength = case.l1 + case.l2
    ratio = case.l1 / strength
    smooth = [] if case.l1 else ["lbfgs", "newton-cg"]
    smooth += ["newton-cholesky"] * (case.l1 == 0 and case.X.shape[1] <= 1000)
    if case.power is None:
        for name in smooth or ["saga"]:
            options = {"C": 1 / (strength * len(case.y)), "l1_ratio": ratio, "max_iter": 1000}
            make = partial(linear_model.LogisticRegression, solver=name, **options)
            yield f"scikit-learn {name}", from_estimator(case, make)
        if not case.l1:
            yield "adelie", from_adelie(case)
        return
    for name in (name for name in smooth if name != "newton-cg"):
        make = partial(linear_model.TweedieRegressor, power=case.power, alpha=strength, solver=name)
        yield f"scikit-learn {name}", from_estimator(case, make)
    family = glum.TweedieDistribution(case.power)
    make = partial(glum.GeneralizedLinearRegressor, family=family, alpha=strength, l1_ratio=ratio)
    yield "glum", from_estimator(case, make, "gradient_tol")


def with_acgm(case: Case, gap: float) -> Model:
    loss = "multinomial" if case.power is None else "gamma" if case.power == 2 else "tweedie"
    model = acgm.GeneralizedLinearModel(
        loss,
        loss_parameter=case.power if loss == "tweedie" else None,
        l1=case.l1,
        l2=case.l2,
        function="group-lasso" if case.group else None,
        amount=case.group,
        groups=np.arange(case.X.shape[1]).repeat(int(case.y.max()) + 1) if case.group else None,
        tol=np.sqrt(gap),
    ).fit(case.X, case.y)
    if not model.certified_:
        raise Fault(f"{case.name} ended with no certificate")
    return model.coef_.T, model.intercept_


def timer(solve: Solver, tolerance: float) -> Callable[[], float]:
    def seconds() -> float:
        settle()
        return seconds_of(partial(solve, tolerance))

    return seconds


def tune(case: Case, solve: Solver, goal: float, limit: float) -> Attempt:
    """Finds the loosest tolerance that reaches the goal, or gives up at a run over the limit."""
    for tolerance in TOLERANCES:
        start = time.perf_counter()
        model = solve(tolerance)
        seconds = time.perf_counter() - start
        has_arrived = case.objective(model) <= goal
        if has_arrived or seconds > limit:
            break
    return Attempt(seconds, has_arrived, timer(solve, tolerance))


def compare(case: Case) -> None:
    print("{}, {:,} x {:,}".format(case.name, *case.X.shape))
    goal = (1 + ACCURACY) * case.objective(with_acgm(case, 1e-10))
    if case.objective(with_acgm(case, ACCURACY)) > goal:
        raise Fault(f"acgm's answer to {case.name} is not within its tolerance")
    ours = timer(partial(with_acgm, case), ACCURACY)
    seconds = ours()
    attempts = {}
    for name, solve in peers(case):
        attempt = attempts[name] = tune(case, solve, goal, PATIENCE * seconds)
        verdict = "" if attempt.has_arrived else "not there after "
        print(f"  {name}: {verdict}{attempt.seconds:.3g} s", flush=True)
    name = min(attempts, key=lambda name: (not attempts[name].has_arrived, attempts[name].seconds))
    ratio = ratio_of(attempts[name].repeat, ours, ROUNDS)
    bound = "" if attempts[name].has_arrived else "more than "
    print(f"  {name} over acgm: {bound}{ratio}", flush=True)


def main(scale: float) -> None:
    warnings.simplefilter("ignore")  # The peers warn at loose tolerances.
    for case in cases(scale):
        compare(case)
