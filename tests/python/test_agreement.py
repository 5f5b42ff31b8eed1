"""The same parameters give scikit-learn's answers on real tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.datasets import load_breast_cancer, load_diabetes, load_linnerud, load_wine
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import ShuffleSplit
from sklearn.preprocessing import scale

import acgm

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

DIABETES = load_diabetes(return_X_y=True)
CANCER, WINE = ((scale(t.data), t.target) for t in (load_breast_cancer(), load_wine()))
NEWTON = {"solver": "newton-cholesky"}
SAGA = {"solver": "saga", "random_state": 0}
SPLITS = ShuffleSplit(3, test_size=0.3, random_state=0)
CV = {"Cs": [1, 0.05, 0.2], "cv": 3, "scoring": "neg_log_loss"}

CASES = [
    ("Lasso", DIABETES, {"alpha": 0.1}),
    ("Lasso", DIABETES, {"alpha": 0.1, "positive": True, "fit_intercept": False}),
    ("ElasticNet", DIABETES, {"alpha": 0.01, "l1_ratio": 0.8}),
    ("ElasticNet", load_linnerud(return_X_y=True), {}),
    ("LassoCV", DIABETES, {"alphas": 20}),
    ("LassoCV", DIABETES, {"alphas": [0.01, 1, 0.1], "cv": SPLITS, "positive": True}),
    ("ElasticNetCV", DIABETES, {"alphas": 10, "l1_ratio": [0.5, 0.99]}),
    ("PoissonRegressor", DIABETES, {"alpha": 0.01, **NEWTON}),
    ("GammaRegressor", DIABETES, {"alpha": 0.001, **NEWTON}),
    ("TweedieRegressor", DIABETES, {"alpha": 0.001, **NEWTON}),
    ("TweedieRegressor", DIABETES, {"alpha": 0.001, "power": 1.3, **NEWTON}),
    ("LogisticRegression", CANCER, {"class_weight": "balanced", **NEWTON}),
    ("LogisticRegression", CANCER, {"solver": "liblinear", "C": 0.01, "intercept_scaling": 2}),
    ("LogisticRegression", WINE, {"class_weight": {0: 3}, **NEWTON}),
    ("LogisticRegression", WINE, {"C": 0.1, "l1_ratio": 0.5, **SAGA}),
    ("LogisticRegressionCV", CANCER, {**CV, **NEWTON}),
    ("LogisticRegressionCV", CANCER, {**CV, **NEWTON, "refit": False}),
    ("LogisticRegressionCV", WINE, {**CV, **NEWTON, "use_legacy_attributes": False}),
    ("LogisticRegressionCV", WINE, {**CV, **SAGA, "l1_ratios": [0.2, 0.7]}),
]


def assert_same(ours, theirs, name):
    if isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        ours, theirs = list(ours.values()), list(theirs.values())
    assert np.shape(ours) == np.shape(theirs), name
    if name.startswith("l1_ratio"):  # scikit-learn 1.9 has None for 0.
        theirs = np.nan_to_num(np.array(theirs, float))
    if name not in ("n_iter_", "dual_gap_"):
        assert_allclose(ours, theirs, atol=1e-5 * np.abs(theirs).max(), err_msg=name)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize(("name", "data", "parameters"), CASES)
def test_fitted_attributes_agree(name, data, parameters, is_weighted):
    X, y = data
    weights = 1 + np.arange(len(y)) % 3 if is_weighted else None
    theirs = getattr(linear_model, name)(**parameters, tol=1e-10, max_iter=10**5)
    ours = getattr(acgm, name)(**parameters, tol=1e-7)
    for model in (theirs, ours):
        model.fit(X, y, sample_weight=weights)
    for attribute in vars(theirs):
        if attribute.endswith("_") and attribute[0] != "_":
            assert_same(getattr(ours, attribute), getattr(theirs, attribute), attribute)
    for method in ("predict", "predict_proba", "predict_log_proba", "decision_function"):
        if hasattr(theirs, method):
            assert_same(getattr(ours, method)(X), getattr(theirs, method)(X), method)
    assert ours.score(X, y) == pytest.approx(theirs.score(X, y), rel=1e-5)
    assert ours.certified_ == parameters.get("refit", True)


@pytest.mark.parametrize("name", sorted({case[0] for case in CASES}))
def test_every_parameter_is_taken(name):
    theirs = getattr(linear_model, name)().get_params()
    assert set(theirs) <= set(getattr(acgm, name)().get_params())


def test_the_group_lasso_meets_its_optimality_conditions():
    X, y = DIABETES
    groups = np.array(list("aabbccccdd"))
    model = acgm.GroupLasso(0.8, groups=groups, tol=1e-7).fit(X, y)
    descent = X.T @ (y - model.predict(X)) / len(y)
    assert not model.coef_[:2].any() and model.coef_[2:4].all()
    for label in "abcd":
        w, d = model.coef_[groups == label], descent[groups == label]
        limit = 0.8 * np.sqrt(len(w))
        if w.any():
            assert_allclose(d, limit * w / np.linalg.norm(w), atol=1e-6)
        else:
            assert np.linalg.norm(d) < limit


@pytest.mark.parametrize(
    ("model", "data"), [(acgm.Lasso(0.01), DIABETES), (acgm.LogisticRegression(), WINE)]
)
def test_a_limit_warns_and_a_warm_start_goes_on(model, data):
    with pytest.warns(ConvergenceWarning, match="max_iter") as caught:
        model.set_params(max_iter=1).fit(*data)
    assert caught[0].filename == __file__
    assert not model.certified_ and model.gap_ > 1e-8
    cold = np.max(model.set_params(max_iter=1000).fit(*data).n_iter_)
    assert np.max(model.set_params(warm_start=True).fit(*data).n_iter_) < cold / 2
    assert model.certified_ and model.gap_ <= 1e-8


def test_cross_validation_fits_every_point_despite_a_limit():
    with pytest.warns(ConvergenceWarning):
        model = acgm.LassoCV(alphas=8, cv=2, max_iter=1).fit(*DIABETES)
    assert model.mse_path_.shape == (8, 2)


def test_separable_classes_warn_and_are_told_apart():
    with pytest.warns(ConvergenceWarning, match="separable"):
        model = acgm.LogisticRegression(C=np.inf).fit(*WINE)
    assert model.score(*WINE) == 1 and not model.certified_


def test_a_class_without_weight_leaves_the_model_of_the_others():
    X, y = WINE
    model = acgm.LogisticRegression().fit(X, y, sample_weight=y < 2)
    pair = acgm.LogisticRegression(C=2).fit(X[y < 2], y[y < 2])
    assert_allclose(model.predict_proba(X)[:, :2], pair.predict_proba(X), atol=1e-3)
    first_rows = [(np.arange(40), np.arange(40, 59))]
    assert acgm.LogisticRegressionCV(Cs=2, cv=first_rows).fit(X, y).scores_[0].min() == 1


@pytest.mark.parametrize("scoring", ["neg_log_loss", "neg_brier_score"])
@pytest.mark.parametrize("table", [CANCER, WINE])
def test_a_fold_of_one_class_is_scored_among_all_classes(scoring, table):
    X, y = table[0], np.array(["a", "b", "c"])[table[1]]
    test = np.flatnonzero(y == "a")[:10]
    options = {"Cs": [0.1, 1], "cv": [(np.setdiff1d(np.arange(len(y)), test), test)], "tol": 1e-10}
    ours, theirs = (
        module.LogisticRegressionCV(scoring=scoring, **options, **NEWTON).fit(X, y)
        for module in (acgm, linear_model)
    )
    assert_same(ours.scores_, theirs.scores_, "scores_")


def test_an_offset_acts_as_an_exposure():
    X, y = DIABETES
    exposure = 1 + np.arange(len(y)) % 4
    model = acgm.GeneralizedLinearModel("poisson", tol=1e-7).fit(X, y, offset=np.log(exposure))
    rates = linear_model.PoissonRegressor(alpha=0, tol=1e-10, **NEWTON)
    rates.fit(X, y / exposure, sample_weight=exposure)
    assert_allclose(model.predict(X, np.log(exposure)), exposure * rates.predict(X), rtol=1e-6)
    with pytest.raises(ValueError, match="pass offset"):
        model.predict(X)
