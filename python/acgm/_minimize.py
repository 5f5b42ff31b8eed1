"""Minimises a smooth function plus one that has a prox."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import _core
from ._checks import Floats, member, number, real_array, vector
from ._runtime import in_callers_context, solve
from ._solving import run_with
from ._terms import LinearLoss, Penalty


class _Callables:
    """Adapts a user's functions of an array to the library's flat vectors."""

    def __init__(self, shape: tuple[int, ...], speculates: bool) -> None:
        self.shape = shape
        self.speculates = speculates

    def adapt(
        self, name: str, function: object, convert: Callable[[str, Any], Any], *args: Any
    ) -> Callable[..., Any]:
        if not callable(function):
            raise TypeError(f"{name} must be callable, but is {function!r}")

        def adapted(x: Floats, *rest: float) -> Any:
            return convert(f"the result of {name}", function(x.reshape(self.shape), *rest, *args))

        return in_callers_context(adapted, self.speculates)

    @staticmethod
    def scalar(name: str, value: Any) -> float:
        array = real_array(name, value)
        if array.size != 1 or array.dtype.kind not in "fiub":
            raise TypeError(f"{name} must be a number, but is {value!r}")
        return float(array.item())

    def array(self, name: str, values: Any) -> Floats:
        array = real_array(name, values)
        if values is None or array.size != np.prod(self.shape):
            raise ValueError(f"{name} must have the shape {self.shape}, but has {array.shape}")
        return vector(name, array.ravel())

    def pair(self, name: str, both: Any) -> tuple[float, Floats]:
        if not isinstance(both, tuple | list) or len(both) != 2:
            raise TypeError(f"with jac=True, {name} must be the value and the gradient")
        return self.scalar(name, both[0]), self.array(name, both[1])

    def smooth(self, fun: object, jac: object, args: tuple[Any, ...], mu: float) -> _core.Smooth:
        if jac is True:
            both = self.adapt("fun", fun, self.pair, *args)
            return _core.Smooth(lambda x: both(x)[0], lambda x: both(x)[1], both, mu)
        value = self.adapt("fun", fun, self.scalar, *args)
        return _core.Smooth(value, self.adapt("jac", jac, self.array, *args), None, mu)

    def regularizer(self, penalty: object, prox: object) -> _core.Penalty | _core.Regularizer:
        if prox is not None:
            value = None if penalty is None else self.adapt("penalty", penalty, self.scalar)
            return _core.Regularizer(value, self.adapt("prox", prox, self.array))
        if not isinstance(penalty, Penalty | None):
            raise TypeError("penalty must be an acgm.Penalty, or a callable that comes with prox")
        return (penalty or Penalty())._native()

    def observer(self, callback: Callable[[OptimizeResult], object]) -> Callable[..., Any]:
        def stops(x: Floats, objective: float) -> bool:
            try:
                callback(OptimizeResult(x=x, fun=objective))
            except StopIteration:
                return True
            return False

        return self.adapt("callback", stops, lambda _, stop: stop)


def minimize(
    fun: Callable[..., Any] | LinearLoss,
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    jac: Callable[..., ArrayLike] | bool | None = None,
    penalty: Penalty | Callable[[Floats], float] | None = None,
    prox: Callable[[Floats, float], ArrayLike] | None = None,
    strong_convexity: float = 0.0,
    method: str = "acgm",
    schedule: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    max_seconds: float = np.inf,
    L0: float | None = None,
    callback: Callable[[OptimizeResult], object] | None = None,
    verbose: bool = False,
) -> OptimizeResult:
    """Minimises ``fun(x) + penalty(x)``, where both are convex and `fun` is differentiable.

    Each callable gets a copy of x, in float64 and in the shape of `x0`. An exception in one comes
    out of this function.

    Parameters
    ----------
    fun : callable or LinearLoss
        ``fun(x, *args)`` returns a number.
    x0 : array
        The start.
    jac : callable or True
        ``jac(x, *args)`` returns the gradient. With True, `fun` returns the value and the gradient.
    penalty : Penalty or callable, optional
        A callable gives the value of the function whose prox is `prox`.
    prox : callable, optional
        ``prox(v, tau)`` returns the z that minimises ``penalty(z) + |z - v|^2 / (2 tau)``. Without
        `penalty`, the result's `fun` leaves that term out.
    strong_convexity : float
        Of a callable `fun`. Any lower bound is valid.
    method : str
        As the command's ``--method``.
    schedule : {"auto", "sequential", "speculative"}
        The last calls `fun` and `jac` on several threads at once, which pays if they free the GIL.
    tol : float, optional
        The relative duality gap to stop at or, without a gap, the factor by which the composite
        gradient must shrink: 1e-6, or 1e-4 in single precision.
    max_iter, max_seconds : optional
    L0 : float, optional
        The first estimate of the Lipschitz constant. By default it is measured.
    callback : callable, optional
        Gets an `OptimizeResult` with `x` and `fun` after each iteration. It may raise
        `StopIteration` to end the run.
    verbose : bool
        Whether to print the progress.

    Returns
    -------
    scipy.optimize.OptimizeResult
        With `x`, `fun`, `success`, `status`, `message`, `nit`, `nfev` and `njev`. Also with `gap`,
        which may be None, `certified`, and the last estimate `L`.
    """
    run = run_with(tol, max_iter, verbose)
    run.options.method = member("method", method, _core.Method)
    run.options.schedule = member("schedule", schedule, _core.Schedule)
    run.options.max_seconds = number("max_seconds", max_seconds)
    run.options.L0 = None if L0 is None else number("L0", L0)
    given = real_array("x0", x0)
    start = vector("x0", given.ravel())
    callables = _Callables(given.shape, speculates=schedule == "speculative")
    f: _core.LossArrays | _core.Smooth
    if isinstance(fun, LinearLoss):
        if jac is not None or args or strong_convexity:
            raise TypeError("jac, args and strong_convexity are for a callable fun")
        f = fun._native(speculates=callables.speculates)
    else:
        f = callables.smooth(fun, jac, args, number("strong_convexity", strong_convexity))
    psi = callables.regularizer(penalty, prox)
    observer = None if callback is None else callables.observer(callback)

    solution = solve(lambda: _core.minimize(f, psi, start, observer, run), run)
    result = solution.result
    return OptimizeResult(
        x=solution.x.reshape(given.shape),
        fun=result.objective,
        success=result.converged,
        status=result.status.value,
        message=result.message,
        nit=result.counts.iterations,
        nfev=result.counts.values,
        njev=result.counts.gradients,
        gap=result.gap,
        certified=result.certified,
        L=result.L,
    )
