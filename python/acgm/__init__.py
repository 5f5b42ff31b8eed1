"""Sparse models, image restoration and composite minimisation, with certified answers."""

from . import _core
from ._cross_validation import ElasticNetCV, LassoCV, LogisticRegressionCV
from ._general import GeneralizedLinearModel
from ._imaging import deblur, denoise, restore
from ._logistic import LogisticRegression
from ._minimize import minimize
from ._model_file import load_model, save_model
from ._path import Path, fit_path
from ._regression import (
    ElasticNet,
    GammaRegressor,
    GroupLasso,
    Lasso,
    PoissonRegressor,
    TweedieRegressor,
)
from ._terms import LinearLoss, Penalty

__version__: str = _core.version
__all__ = [
    "ElasticNet",
    "ElasticNetCV",
    "GammaRegressor",
    "GeneralizedLinearModel",
    "GroupLasso",
    "Lasso",
    "LassoCV",
    "LinearLoss",
    "LogisticRegression",
    "LogisticRegressionCV",
    "Path",
    "Penalty",
    "PoissonRegressor",
    "TweedieRegressor",
    "deblur",
    "denoise",
    "fit_path",
    "load_model",
    "minimize",
    "restore",
    "save_model",
]

# A pickle names a class by its module, which must not change with the files.
for _name in __all__:
    globals()[_name].__module__ = __name__
