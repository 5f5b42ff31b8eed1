import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import load_wine

import acgm

X, y = load_wine(return_X_y=True, as_frame=True)
WORDS = np.array(["red", "rosé", "white"])[y]


@pytest.mark.parametrize(
    ("model", "target"),
    [
        (acgm.LassoCV(alphas=5), y),
        (acgm.TweedieRegressor(power=1.2), y),
        (acgm.LogisticRegression(), WORDS),
        (acgm.LogisticRegression(), y.clip(0, 1)),
        (acgm.GeneralizedLinearModel("huber", loss_parameter=0.2, fill_missing=True), y),
    ],
)
def test_the_command_and_a_loaded_model_predict_as_the_saved_one(model, target, command, tmp_path):
    rows = X.mask(X > 1000) if getattr(model, "fill_missing", False) else X
    expected = model.fit(rows, target).predict(rows)
    acgm.save_model(model, tmp_path / "model.json")
    rows.iloc[:, ::-1].to_csv(tmp_path / "rows.csv", index=False)
    command("predict", "model.json", "rows.csv", "-o", "out.csv")
    loaded = acgm.load_model(tmp_path / "model.json")
    for found in (pd.read_csv(tmp_path / "out.csv")["prediction"], loaded.predict(rows)):
        assert list(found) == pytest.approx(list(expected))
    assert loaded.certified_


def test_every_released_model_opens_and_is_saved_whole(root, tmp_path):
    paths = [*root.glob("tests/release/*/models/*.json"), *root.glob("tests/app/model/*.json")]
    assert len(paths) >= 8
    for path in paths:
        acgm.save_model(acgm.load_model(path), tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


def test_a_path_is_the_commands(root, command, tmp_path):
    file = root / "examples/data/diabetes.csv"
    table = pd.read_csv(file)
    path = acgm.fit_path(table.iloc[:, :-1], table.iloc[:, -1], cv=5, standardize=True)
    command("fit", file, "-o", "model.json", "--cv", 5, "--standardize")
    for point, own in ((None, path.best), (7, 7)):
        model = acgm.load_model(tmp_path / "model.json", point)
        assert model.l1 == pytest.approx(path.strengths[own])
        assert_allclose(model.coef_, path.coefficients[own], atol=1e-6)
    assert path.certified.all() and path.within_one_error < path.best
    above, below = path.plot().axes
    assert above.get_legend().get_texts()[0].get_text() == "bmi"
    assert_allclose(below.lines[0].get_ydata(), path.held_out_loss)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "format is 3"),
        ({"loss": "cubic"}, "no loss named"),
        ({"coefficients": [1, None]}, "must be numbers"),
        ({"columns": ["a"]}, "differ in length"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, cause):
    keys = {"format": 1, "loss": "squared", "intercept": 0, "coefficients": [1, 2]}
    (tmp_path / "model.json").write_text(json.dumps(keys | change))
    with pytest.raises(ValueError, match=cause):
        acgm.load_model(tmp_path / "model.json")
