"""The model file of the command. docs/data-files.md has its keys."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_is_fitted

from . import _core
from ._base import LinearEstimator
from ._checks import count
from ._general import CLASS_KINDS, GeneralizedLinearModel

NEWEST_FORMAT = 2


def save_model(estimator: LinearEstimator, path: str | os.PathLike[str]) -> None:
    """Writes a fitted estimator of this package as a file for ``acgm predict``.

    Parameters
    ----------
    estimator
        One from `load_model` keeps all that its file held.
    path : str or path
    """
    if not isinstance(estimator, LinearEstimator):
        raise TypeError(f"expected an estimator of acgm, but got {type(estimator).__name__}")
    check_is_fitted(estimator)
    loss, parameter = estimator._loss
    keys: dict[str, Any] = {"format": 2 if loss == "multinomial" else 1, "loss": loss}
    if parameter is not None:
        keys[str(_core.parameter_name(loss))] = float(parameter)
    if np.isfinite(estimator.gap_):
        keys["gap"] = estimator.gap_
    keys["certified"] = estimator.certified_
    if hasattr(estimator, "feature_names_in_"):
        keys["columns"] = estimator.feature_names_in_.tolist()
    if _core.targets_of(loss) in CLASS_KINDS:
        labels = estimator.classes_.tolist()
        keys["classes"] = [x if type(x) in (int, float) else str(x) for x in labels]
    if len(means := getattr(estimator, "column_means_", [])) > 0:
        keys |= {"missing": "mean", "means": np.asarray(means).tolist()}
    if loaded := getattr(estimator, "_file", None):
        keys = dict(loaded)
    elif getattr(estimator, "_needs_offset", False):
        raise ValueError("a model file must name the column of the offsets, which this fit lacks")

    weights = estimator.coef_
    coefficients = np.atleast_2d(weights.toarray() if sparse.issparse(weights) else weights)
    if len(coefficients) > 1 and loss != "multinomial":
        raise ValueError(f"a model file holds one target, but this model has {len(coefficients)}")
    own = slice(None) if loss == "multinomial" else 0
    keys["intercept"] = np.atleast_1d(estimator.intercept_)[own].tolist()
    keys["coefficients"] = coefficients[own].tolist()
    lines = [f"  {json.dumps(key)}: {json.dumps(x, allow_nan=False)}" for key, x in keys.items()]
    Path(path).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _model_of(keys: dict[str, Any]) -> GeneralizedLinearModel:
    if keys["format"] not in (1, NEWEST_FORMAT):
        raise ValueError(f"its format is {keys['format']}, but acgm reads 1 to {NEWEST_FORMAT}")
    loss = keys["loss"]
    has_classes = _core.targets_of(loss) in CLASS_KINDS
    model = GeneralizedLinearModel(
        loss,
        loss_parameter=keys.get(_core.parameter_name(loss) or ""),
        l1=keys.get("l1", 0.0),
        l2=keys.get("l2", 0.0),
        standardize=keys.get("standardized", False),
        fill_missing="means" in keys,
    )
    coefficients = np.array(keys["coefficients"], np.float64, ndmin=2)
    intercepts = np.array(keys["intercept"], np.float64, ndmin=1)
    classes = np.array(keys.get("classes", [-1, 1])) if has_classes else None
    outputs = len(classes) if classes is not None and loss == "multinomial" else 1
    columns = coefficients.shape[1]
    if (
        (coefficients.shape, intercepts.shape) != ((outputs, columns), (outputs,))
        or any(len(keys[key]) != columns for key in ("columns", "means") if key in keys)
        or (classes is not None and len(classes) != max(outputs, 2))
    ):
        raise ValueError("its lists differ in length")
    if columns == 0 or not np.isfinite(np.append(coefficients, intercepts)).all():
        raise ValueError("its coefficients and its intercept must be numbers")
    model._keep_model(coefficients, intercepts, classes)
    model.n_features_in_ = columns
    if "columns" in keys:
        model.feature_names_in_ = np.array(keys["columns"], object)
    model.column_means_ = np.array(keys.get("means", []), np.float64)
    model.gap_, model.certified_ = keys.get("gap", np.nan), keys.get("certified", False)
    model._loss = loss, model.loss_parameter
    model._needs_offset = "offset" in keys or "exposure" in keys
    model._file = keys
    return model


def load_model(path: str | os.PathLike[str], point: int | None = None) -> GeneralizedLinearModel:
    """Reads a file of ``acgm fit`` or of `save_model`.

    The model takes numbers alone. A category is its indicators, named ``column=level`` as in
    `feature_names_in_`. An exposure goes to `predict` as the `offset` of its logarithm.

    Parameters
    ----------
    path : str or path
    point : int, optional
        A point of the file's path, counted from 0, in place of the chosen model.

    Returns
    -------
    GeneralizedLinearModel
    """
    data = Path(path).read_bytes()
    try:
        keys = json.loads(data)
        if point is not None:
            points = keys["path"]
            keys |= points[count("point", point, 0, len(points) - 1)]
        return _model_of(keys)
    except KeyError as error:
        raise ValueError(f"{path} has no key {error}") from error
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path} cannot be read as a model: {error}") from error
