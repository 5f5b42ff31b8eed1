"""Usage: table_optima.py > table_optima.json
Fits the penguins with scikit-learn, glum, statsmodels and adelie, for test_table_optima.cpp.

Each case has the options of `acgm fit`, and the objective at the peer's solution."""

import json
from pathlib import Path

import adelie
import glum
import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import logsumexp
from sklearn import linear_model
from sklearn.metrics import mean_tweedie_deviance

TABLE = pd.read_csv(Path(__file__).parents[3] / "examples/data/penguins.csv")
# The test adds the same columns. The first is zero in half of the rows.
TABLE["excess"] = (TABLE["body_mass_g"] - 4000).clip(lower=0) / 100
TABLE["w"] = 1 + np.arange(len(TABLE)) % 3
TABLE["fold"] = np.arange(len(TABLE)) % 4
MEASURES = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm"]


def moments(X, w):
    means = np.array([np.average(x[~np.isnan(x)], weights=w[~np.isnan(x)]) for x in X.T])
    filled = np.where(np.isnan(X), means, X)
    return means, np.sqrt(np.average((filled - means) ** 2, weights=w, axis=0))


class Data:
    def __init__(self, target, features, missing="drop", weights=False, others=()):
        used = [target, *features, *others, *(["w"] if weights else [])]
        self.rows = TABLE.dropna(subset=used if missing == "drop" else [target, *others])
        parts = []
        for name in features:
            column = self.rows[name]
            if pd.api.types.is_numeric_dtype(column) and name != "year":
                parts.append(column.to_numpy(float)[:, None])
            else:
                indicators = pd.get_dummies(column, drop_first=True).to_numpy(float)
                parts.append(np.where(column.isna().to_numpy()[:, None], np.nan, indicators))
        self.raw = np.hstack(parts)
        self.widths = [part.shape[1] for part in parts]
        self.y = self.rows[target].to_numpy()
        self.w = self.rows["w"].to_numpy(float) if weights else np.ones(len(self.y))
        means, self.deviations = moments(self.raw, self.w)
        self.X = np.where(np.isnan(self.raw), means, self.raw)
        self.standardised = (self.X - means) / self.deviations
        self.options = f"--target {target} --missing {missing}"
        self.options += "".join(f" --drop {name}" for name in TABLE if name not in used)
        self.options += " --weights w" * weights + " --categorical year" * ("year" in features)


def elastic_net(x, l1, l2):
    return l1 * np.abs(x).sum() + l2 * (x**2).sum() / 2


def glm(data, options, power, l1=0.0, l2=0.0, offset=0.0):
    X = data.standardised if "--standardize" in options else data.X
    y = data.y.astype(float)
    offset = offset + np.zeros(len(y))
    model = glum.GeneralizedLinearRegressor(
        family=glum.TweedieDistribution(power),
        link="log" if power else "identity",
        alpha=l1 + l2,
        l1_ratio=l1 / (l1 + l2) if l1 else 0,
        gradient_tol=1e-10,
        max_iter=10000,
    ).fit(X, y, sample_weight=data.w, offset=offset)
    z = X @ model.coef_ + model.intercept_ + offset
    loss = (
        mean_tweedie_deviance(y, np.exp(z) if power else z, sample_weight=data.w, power=power) / 2
    )
    if "poisson" in options:
        loss = np.average(np.exp(z) - y * z, weights=data.w)
    return {
        "options": f"{data.options} {options} --l1 {l1} --l2 {l2}",
        "peer": "glum",
        "objective": loss + elastic_net(model.coef_, l1, l2),
    }


def softmax_loss(z, labels, w):
    own = np.unique(labels, return_inverse=True)[1]
    return np.average(logsumexp(z, axis=1) - z[np.arange(len(z)), own], weights=w)


def multinomial(data, options, l1=0.0, l2=0.0):
    X = data.standardised if "--standardize" in options else data.X
    model = linear_model.LogisticRegression(
        C=1 / ((l1 + l2) * data.w.sum()),
        l1_ratio=l1 / (l1 + l2),
        solver="saga" if l1 else "newton-cholesky",
        fit_intercept="--no-intercept" not in options,
        tol=1e-12,
        max_iter=200000,
        random_state=0,
    ).fit(X, data.y, sample_weight=data.w)
    loss = softmax_loss(model.decision_function(X), data.y, data.w)
    return {
        "options": f"{data.options} --loss multinomial {options} --l1 {l1} --l2 {l2}",
        "peer": "scikit-learn",
        "objective": loss + elastic_net(model.coef_, l1, l2),
    }


def unpenalised_multinomial(data):
    fit = sm.MNLogit(data.y, sm.add_constant(data.standardised)).fit(disp=0, tol=1e-12)
    options = f"{data.options} --loss multinomial"
    return {"options": options, "peer": "statsmodels", "objective": -fit.llf / len(data.y)}


def grouped_multinomial(data, amount):
    onehot = pd.get_dummies(data.y).to_numpy(float)
    classes = onehot.shape[1]
    starts = np.cumsum([0, *data.widths])
    X = np.asfortranarray(data.standardised)
    # adelie divides the loss by the number of classes.
    state = adelie.grpnet(
        X,
        adelie.glm.multinomial(np.ascontiguousarray(onehot)),
        groups=starts[:-1],
        lmda_path=np.geomspace(1, amount / classes, 30),
        tol=1e-16,
        irls_tol=1e-16,
        early_exit=False,
        progress_bar=False,
    )
    x = state.betas[-1].toarray().reshape(-1, classes)
    groups = np.split(x, starts[1:-1])
    penalty = amount * sum(np.sqrt(group.size) * np.linalg.norm(group) for group in groups)
    return {
        "options": f"{data.options} --loss multinomial --standardize --group-lasso {amount}",
        "peer": "adelie",
        "objective": softmax_loss(X @ x + state.intercepts[-1], data.y, data.w) + penalty,
    }


def cross_validation(data, l1_ratio, strengths):
    """Each fold is filled in and standardised by its own training rows."""
    y = data.y.astype(float)
    errors = np.zeros((len(strengths), len(y)))
    for fold in range(4):
        train = data.rows["fold"].to_numpy() != fold
        means, deviations = moments(data.raw[train], data.w[train])
        X = np.where(np.isnan(data.raw), means, data.raw) / deviations
        for k, strength in enumerate(strengths):
            model = (
                linear_model.ElasticNet(strength, l1_ratio=l1_ratio, tol=1e-14, max_iter=10**6)
                if l1_ratio
                else linear_model.Ridge(strength * data.w[train].sum())
            ).fit(X[train], y[train], sample_weight=data.w[train])
            errors[k, ~train] = (model.predict(X[~train]) - y[~train]) ** 2 / 2
    values = ",".join(map(str, strengths))
    return {
        "options": f"{data.options} --standardize --cv-column fold --l1-ratio {l1_ratio} "
        f"--path-values {values}",
        "peer": "scikit-learn",
        "cv_losses": list(np.average(errors, weights=data.w, axis=1)),
    }


def cases():
    features = ["species", "island", "sex", "year", *MEASURES]
    mass = Data("body_mass_g", features)
    yield glm(mass, "", 0)
    yield glm(mass, "--standardize", 0, l1=20, l2=0.1)
    yield glm(Data("body_mass_g", features, "mean", True), "--standardize", 0, l1=5)
    yield glm(mass, "--loss gamma", 2)
    yield glm(mass, "--loss gamma", 2, l2=0.01)
    yield glm(mass, "--loss gamma --standardize", 2, l1=0.003)
    yield glm(mass, "--loss tweedie --power 2", 2, l1=0.001)
    excess = Data("excess", ["island", "sex", *MEASURES], weights=True)
    for power in (1, 1.2, 1.5, 1.9):
        yield glm(excess, f"--loss tweedie --power {power}", power)
        yield glm(excess, f"--loss tweedie --power {power} --standardize", power, 0.05, 0.02)

    depth = Data("excess", ["island", "sex", "flipper_length_mm"], others=["bill_depth_mm"])
    shift = depth.rows["bill_depth_mm"].to_numpy()
    for loss, power in (("squared", 0), ("poisson", 1), ("tweedie", 1.5)):
        for l1 in (0, 0.02):
            yield glm(depth, f"--loss {loss} --exposure bill_depth_mm", power, l1, 0, np.log(shift))
    yield glm(depth, "--offset bill_depth_mm", 0, 0.01, 0, shift)
    yield glm(depth, "--loss poisson --offset bill_depth_mm", 1, 0, 0.1, shift)

    species = Data("species", ["island", "sex", *MEASURES], weights=True)
    yield multinomial(species, "", l2=0.01)
    yield multinomial(species, "--no-intercept", l2=0.01)
    yield multinomial(species, "--standardize", l1=0.01)
    yield multinomial(species, "--standardize", l1=0.002, l2=0.002)
    yield unpenalised_multinomial(Data("island", ["sex", "year", "bill_length_mm", "body_mass_g"]))
    yield grouped_multinomial(Data("species", ["island", "year", "sex", *MEASURES]), 0.02)

    folded = Data("body_mass_g", features, "mean", True, ["fold"])
    for l1_ratio, strengths in ((1, [100, 10, 1]), (0.5, [10, 1, 0.01]), (0, [10, 0.1, 0.001])):
        yield cross_validation(folded, l1_ratio, strengths)


if __name__ == "__main__":
    print("[\n" + ",\n".join(json.dumps(case) for case in cases()) + "\n]")
