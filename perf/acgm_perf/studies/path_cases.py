"""The cases of the study of paths, and their judge. Each model has an intercept."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import expit, logsumexp, softmax, xlogy
from sklearn import datasets

from ..common import Array

POINTS = 100
FOLDS = 5
GROUP_SIZE = 5
CLASSES = 4
MODELS = ("squared", "logistic", "poisson", "multinomial", "group")
SHAPES = {"tall": (10_000, 300, 0.5), "wide": (300, 10_000, 0.3)}  # With the columns' correlation

# The coefficients by point, column and class, and the intercepts by point and class
Models = tuple[Array, Array]


@dataclass
class Case:
    model: str  # "group" is the squared loss with groups. A column's classes are a group too.
    X: Array
    y: Array

    @property
    def loss(self) -> str:
        return "squared" if self.model == "group" else self.model

    @cached_property
    def targets(self) -> Array:
        """By row and class."""
        if self.model != "multinomial":
            return self.y[:, None]
        indicators: Array = np.eye(int(self.y.max()) + 1)[self.y.astype(int)]
        return indicators

    @property
    def group_size(self) -> int:
        return GROUP_SIZE if self.model == "group" else self.targets.shape[1]

    @property
    def folds(self) -> Array:
        """The fold of each row. Each gets its share of each class."""
        ranks = np.argsort(np.argsort(self.y, kind="stable"))
        return (ranks % FOLDS).astype(np.float64)

    def group_norms(self, x: Array) -> Array:
        norms: Array = np.linalg.norm(x.reshape(-1, self.group_size), axis=1)
        return norms

    @cached_property
    def strengths(self) -> Array:
        """From the least that gives all zeros. As in glmnet, wide data stops earlier."""
        rows, columns = self.X.shape
        gradient = self.X.T @ (self.targets - self.targets.mean(axis=0)) / rows
        first = self.group_norms(gradient).max() / np.sqrt(self.group_size)
        strengths: Array = first * np.geomspace(1, 1e-3 if rows > columns else 1e-2, POINTS)
        return strengths

    def mean_loss(self, z: Array) -> float:
        """It is zero for a perfect fit."""
        b = self.targets
        if self.loss == "squared":
            return float(np.mean((z - b) ** 2) / 2)
        if self.loss == "logistic":
            return float(np.mean(np.logaddexp(0, z) - b * z))
        if self.loss == "poisson":
            return float(np.mean(np.exp(z) - b * z - b + xlogy(b, b)))
        return float(np.mean(logsumexp(z, axis=1) - (b * z).sum(axis=1)))

    def objectives(self, models: Models) -> Array:
        """Infinite for a path that has not reached its end."""
        if len(models[0]) < POINTS:
            return np.full(POINTS, np.inf)
        weights = self.strengths * np.sqrt(self.group_size)
        return np.array(
            [
                self.mean_loss(self.X @ x + intercept) + weight * self.group_norms(x).sum()
                for x, intercept, weight in zip(*models, weights, strict=True)
            ]
        )


def standardised(X: Array) -> Array:
    X = X[:, X.std(axis=0) > 0]
    return np.ascontiguousarray((X - X.mean(axis=0)) / X.std(axis=0))


def real(model: str) -> Case:
    loaders = {"logistic": datasets.load_breast_cancer, "multinomial": datasets.load_wine}
    X, y = loaders.get(model, datasets.load_diabetes)(return_X_y=True)
    return Case(model, standardised(X), y.astype(np.float64))


def generated(model: str, shape: str, scale: float) -> Case:
    """All columns share one factor, and the first twenty make up the true model."""
    random = np.random.default_rng(1)
    rows, columns, correlation = SHAPES[shape]
    rows, columns = max(round(rows * scale), 60), max(round(columns * scale / 10), 2) * 10
    X = np.sqrt(1 - correlation) * random.standard_normal((rows, columns))
    X = standardised(X + np.sqrt(correlation) * random.standard_normal((rows, 1)))
    z = X[:, :20] @ random.standard_normal((20, CLASSES))
    z /= z.std(axis=0)
    if model == "logistic":
        y = random.binomial(1, expit(2 * z[:, 0]))
    elif model == "poisson":
        y = random.poisson(np.exp(0.7 * z[:, 0]))
    elif model == "multinomial":
        y = (softmax(2 * z, axis=1).cumsum(axis=1)[:, :-1] < random.random((rows, 1))).sum(axis=1)
    else:
        y = 3 * z[:, 0] + random.standard_normal(rows)
    return Case(model, X, y.astype(np.float64))


def cases(scale: float) -> dict[str, Callable[[], Case]]:
    return {
        f"{model}/{shape}": (
            partial(generated, model, shape, scale) if shape in SHAPES else partial(real, model)
        )
        for model in MODELS
        for shape in ("small", *SHAPES)
    }
