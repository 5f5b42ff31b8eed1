import pickle

import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import acgm

ESTIMATORS = [
    acgm.Lasso(),
    acgm.ElasticNet(),
    acgm.GroupLasso(),
    acgm.LassoCV(),
    acgm.ElasticNetCV(),
    acgm.LogisticRegression(),
    acgm.LogisticRegressionCV(),
    acgm.PoissonRegressor(),
    acgm.GammaRegressor(),
    acgm.TweedieRegressor(),
    acgm.GeneralizedLinearModel(),
    acgm.GeneralizedLinearModel("squared-hinge", l2=0.1),
    acgm.GeneralizedLinearModel("multinomial", l2=0.1, standardize=True, fill_missing=True),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(ESTIMATORS)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_a_grid_search_in_processes_agrees_with_one_here():
    X, y = load_wine(return_X_y=True)
    pipeline = make_pipeline(StandardScaler(), acgm.LogisticRegression(l1_ratio=1))
    grid = {"logisticregression__C": [0.02, 0.1, 1]}
    here, there = (GridSearchCV(pipeline, grid, n_jobs=jobs).fit(X, y) for jobs in (1, 2))
    scores = here.cv_results_["mean_test_score"]
    assert scores[0] < scores[2]
    np.testing.assert_allclose(there.cv_results_["mean_test_score"], scores)


def test_a_pickle_names_no_private_module():
    assert b"acgm._" not in pickle.dumps(acgm.LassoCV(cv=2).fit(np.eye(4), np.arange(4)))
