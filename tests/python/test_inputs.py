import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import load_diabetes

import acgm

X, y = load_diabetes(return_X_y=True, scaled=False)
X = np.round(X)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


def with_repeats(array):
    half = sparse.csr_array(array / 2)
    return sparse.csr_array((half.data.repeat(2), half.indices.repeat(2), 2 * half.indptr))


def with_long_indices(array):
    matrix = sparse.csr_array(array)
    matrix.indices, matrix.indptr = matrix.indices.astype("i8"), matrix.indptr.astype("i8")
    return matrix


FORMS = [
    np.asfortranarray,
    np.float32,
    np.int16,
    np.ndarray.tolist,
    lambda array: array.astype(">f8"),
    lambda array: array.repeat(2, axis=1)[:, ::2],
    lambda array: array[::-1].copy()[::-1],
    read_only,
    unaligned,
    pd.DataFrame,
    sparse.csr_array,
    sparse.csc_matrix,
    sparse.coo_array,
    with_repeats,
    with_long_indices,
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix_gives_one_model_and_is_unchanged(form):
    given = form(X.copy())
    model = acgm.Lasso().fit(given, read_only(y))
    assert_allclose(model.predict(given), acgm.Lasso().fit(X, y).predict(X), rtol=1e-3)
    assert model.coef_.dtype == (np.float32 if form is np.float32 else np.float64)
    assert_array_equal(given.toarray() if sparse.issparse(given) else given, X)


@pytest.mark.parametrize(
    ("order", "dtype", "model"),
    [
        ("C", "f8", "Lasso(0.1)"),
        ("F", "f8", "Lasso(0.1)"),
        ("C", "f4", "Lasso(0.1)"),
        ("C", "f8", "LassoCV(alphas=[0.5, 0.1])"),
    ],
)
def test_a_large_array_is_not_copied(script, order, dtype, model):
    (growth,) = script(f"""
        import resource
        def peak():
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
        X = np.empty((100_000, 400), "{dtype}", order="{order}")
        np.random.default_rng(0).standard_normal(dtype=X.dtype, out=X)
        y = X[:, :5].sum(axis=1)
        before = peak()
        assert acgm.{model}.fit(X, y).certified_
        print((peak() - before) / X.nbytes)
    """)
    assert float(growth) < 0.2


def test_a_warning_names_the_frames_column():
    frame = pd.DataFrame({"dose": [0, 0, 0, 0, 1, 1], "age": [1, 2, 3, 4, 2, 3]})
    with pytest.warns(UserWarning, match="dose"):
        model = acgm.LogisticRegression(C=np.inf).fit(frame, [0, 1, 1, 0, 1, 1])
    assert model.feature_names_in_.tolist() == ["dose", "age"]


@pytest.mark.parametrize(
    ("model", "error", "cause"),
    [
        (acgm.Lasso(-1), ValueError, "alpha"),
        (acgm.Lasso(np.nan), ValueError, "alpha"),
        (acgm.Lasso("1"), TypeError, "alpha"),
        (acgm.Lasso(max_iter=1.5), TypeError, "max_iter"),
        (acgm.Lasso(fit_intercept="no"), TypeError, "fit_intercept"),
        (acgm.ElasticNet(l1_ratio=2), ValueError, "l1_ratio"),
        (acgm.ElasticNetCV(l1_ratio=0), ValueError, "list of alphas"),
        (acgm.GroupLasso(groups=[1, 2]), ValueError, "groups"),
        (acgm.TweedieRegressor(power=3), ValueError, "not convex"),
        (acgm.TweedieRegressor(link="log"), ValueError, "not convex"),
        (acgm.LogisticRegression(solver="newton"), ValueError, "solver"),
        (acgm.GeneralizedLinearModel("hinge"), ValueError, "no loss named 'hinge'"),
        (acgm.GeneralizedLinearModel("logistic"), ValueError, "multinomial"),
        (acgm.GeneralizedLinearModel(amount=1), ValueError, "need a penalty function"),
        (acgm.GeneralizedLinearModel(lower=1, upper=0), ValueError, "lower"),
    ],
)
def test_a_bad_parameter_is_refused_with_its_cause(model, error, cause):
    with pytest.raises(error, match=cause):
        model.fit(X, y % 3 + 1)


def test_numbers_that_overflow_are_refused():
    with pytest.raises(ValueError, match="column 1"):
        acgm.Lasso().fit(X * 1e200, y)


def test_a_damaged_sparse_matrix_is_refused():
    matrix = sparse.csr_array(X)
    matrix.indices[-1] = 99
    with pytest.raises(ValueError, match="column"):
        acgm.Lasso().fit(matrix, y)
