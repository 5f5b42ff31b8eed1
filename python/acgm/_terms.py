"""The built-in terms of a problem."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator
from sklearn.utils import check_array

from . import _core
from ._checks import count, flag, number, vector
from ._runtime import in_callers_context

# An array, a sparse matrix or a frame.
Matrix = Any
PRECISIONS = [np.float64, np.float32]


@dataclass(eq=False)
class Penalty:
    """``l1 sum(l1_weights |x|) + l2 |x|^2 / 2``, plus one more function, within bounds.

    Parameters
    ----------
    l1, l2 : float
    l1_weights, lower, upper : float or array, optional
        One for all entries, or one for each.
    function : str, optional
        "group-lasso", "tv", "linf", "entropy", "l1-ball", "l2-ball", "simplex" or "sum".
    amount : float
        The function's weight, or the size of its constraint.
    groups : array, optional
        For the group lasso: entries with equal labels form a group.
    parameters : array, optional
        The prior of "entropy", or the weights of "sum".
    """

    l1: float = 0.0
    l2: float = 0.0
    _: KW_ONLY
    l1_weights: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    function: str | None = None
    amount: float = 0.0
    groups: ArrayLike | None = None
    parameters: ArrayLike | None = None

    def _native(self) -> _core.Penalty:
        native = _core.Penalty()
        native.l1 = number("l1", self.l1)
        native.l2 = number("l2", self.l2)
        native.amount = number("amount", self.amount, least=-np.inf)
        for name in ("l1_weights", "lower", "upper", "parameters"):
            if (values := getattr(self, name)) is not None:
                setattr(native, name, vector(name, values).tolist())
        if self.function is not None:
            native.set_function(str(self.function))
        elif self.amount != 0 or self.groups is not None or self.parameters is not None:
            raise ValueError("an amount, groups and parameters need a penalty function")
        if self.groups is not None:
            labels = np.unique(np.asarray(self.groups), return_inverse=True)[1]
            native.groups = vector("groups", labels, dtype=np.int64).tolist()
        return native


@dataclass(eq=False)
class LinearLoss:
    """The weighted mean of ``loss(A x + intercept + offset, b)``, as a term of `minimize`.

    Parameters
    ----------
    loss : str
        "squared", "huber", "logistic", "squared-hinge", "multinomial", "poisson", "gamma" or
        "tweedie". The squared loss is half the squared residual.
    A : array, sparse matrix or `scipy.sparse.linalg.LinearOperator`
        With float32 entries, the solve runs in single precision.
    b : array
        Two classes are -1 and 1, or 0 and 1. Those of "multinomial" are 0, 1, 2, and so on.
    weights, offsets : array, optional
    intercept : bool
        Whether to minimise over a constant term, which is no entry of x.
    parameter : float, optional
        Huber's delta, or Tweedie's power.
    """

    loss: str
    A: Matrix
    b: ArrayLike
    _: KW_ONLY
    weights: ArrayLike | None = None
    offsets: ArrayLike | None = None
    intercept: bool = False
    parameter: float | None = None

    def _native(self, is_checked: bool = False, speculates: bool = False) -> _core.LossArrays:
        """`is_checked` means that A comes from `check_array`."""
        is_operator = isinstance(self.A, LinearOperator)
        A = self.A if is_checked or is_operator else check_array(self.A, "csr", dtype=PRECISIONS)
        rows, columns = A.shape
        dtype = np.float64 if is_operator else A.dtype
        native = _core.LossArrays(
            str(self.loss),
            None if self.parameter is None else number("the loss's parameter", self.parameter),
            flag("intercept", self.intercept),
            vector("the targets", self.b, rows, dtype),
            vector("the weights", self.weights, rows, dtype),
            vector("the offsets", self.offsets, rows, dtype),
            count("the number of columns", columns),
        )
        if is_operator:
            native.set_functions(
                in_callers_context(lambda x: vector("A x", A.matvec(x), rows), speculates),
                in_callers_context(lambda y: vector("A^T y", A.rmatvec(y), columns), speculates),
            )
        elif sparse.issparse(A):
            if not A.has_canonical_format:
                A = A.copy()
                A.sum_duplicates()
            native.set_sparse(
                vector("the entries", A.data[: A.nnz], dtype=dtype),
                vector("the indices", A.indices[: A.nnz], dtype=np.int32),
                A.indptr.astype(np.uintp),
            )
        else:
            native.set_dense(A if A.flags.forc and A.flags.aligned else A.copy())
        return native
