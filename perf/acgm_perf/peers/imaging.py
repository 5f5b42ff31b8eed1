"""The peers for denoising and deblurring. Each is run for a number of iterations."""

from functools import partial

import numpy as np

from ..cases import HAAR_LEVELS, HAAR_WEIGHT, TV_WEIGHT
from ..common import Array
from ..data.images import blur
from ..problem import ImageProblem
from .peer import ITERATIONS, Peer, Solve

# The best of a coarse search on the 256 x 256 case, to 1e-4
SPORCO_RHO = 3.0
PRIMAL_STEP = 0.05


def chambolle(b: Array) -> Solve:
    from skimage.restoration import denoise_tv_chambolle

    return lambda n: denoise_tv_chambolle(b, weight=TV_WEIGHT, eps=0, max_num_iter=int(n))


def dual_fista(b: Array) -> Solve:
    """Beck and Teboulle's method from PyProximal's parts, which is much faster than its TV.prox."""
    import pylops
    import pyproximal
    from pyproximal.optimization.primal import ProximalGradient

    def solve(n: float) -> Array:
        adjoint = pylops.Gradient(b.shape, kind="forward").H
        misfit = pyproximal.L2(Op=adjoint, b=b.ravel(), solver="cgls")
        balls = pyproximal.L21(2, TV_WEIGHT).H
        start = np.zeros(2 * b.size)
        p = ProximalGradient(misfit, balls, start, tau=1 / 8, niter=int(n), acceleration="fista")
        u: Array = b - (adjoint @ p).reshape(b.shape)
        return u

    return solve


def primal_dual(b: Array) -> Solve:
    import pylops
    import pyproximal
    from pyproximal.optimization.primaldual import PrimalDual

    def solve(n: float) -> Array:
        gradient = pylops.Gradient(b.shape, kind="forward")
        terms = pyproximal.L2(b=b.ravel()), pyproximal.L21(2, TV_WEIGHT)
        steps = {"tau": PRIMAL_STEP, "mu": 1 / (8 * PRIMAL_STEP)}
        u: Array = PrimalDual(*terms, gradient, b.ravel(), niter=int(n), **steps)
        return u.reshape(b.shape)

    return solve


def sporco_admm(b: Array) -> Solve:
    from sporco.admm.tvl2 import TVL2Denoise

    def solve(n: float) -> Array:
        options = {"MaxMainIter": int(n), "FastSolve": True, "rho": SPORCO_RHO}
        u: Array = TVL2Denoise(b, TV_WEIGHT, TVL2Denoise.Options(options)).solve()
        return u

    return solve


def deblur_fista(b: Array) -> Solve:
    """It is given the exact L, and SciPy's separable blur: PyLops' own has no reflexive borders."""
    import pylops
    import pyproximal
    from pyproximal.optimization.primal import ProximalGradient

    pylops.set_ndarray_multiplication(False)  # Vectors stay flat.

    def flat_blur(u: Array) -> Array:
        return blur(u.reshape(b.shape)).ravel()

    def solve(n: float) -> Array:
        haar = pylops.signalprocessing.DWT2D(b.shape, wavelet="haar", level=HAAR_LEVELS)
        operator = pylops.FunctionOperator(flat_blur, flat_blur, b.size, b.size) @ haar.H
        # Half of the objective, so that L is 1
        misfit = pyproximal.L2(Op=operator, b=b.ravel(), solver="cgls")
        penalty = pyproximal.L1(sigma=HAAR_WEIGHT / 2)
        start = haar.matvec(b.ravel())
        x = ProximalGradient(misfit, penalty, start, tau=1.0, niter=int(n), acceleration="fista")
        u: Array = haar.rmatvec(x)
        return u.reshape(b.shape)

    return solve


def peers(problem: ImageProblem) -> list[Peer]:
    solvers = [("pyproximal", "FISTA", deblur_fista)]
    if problem.case.model == "denoise":
        solvers = [
            ("scikit-image", "Chambolle", chambolle),
            ("pyproximal", "dual FISTA", dual_fista),
            ("pyproximal", "primal-dual", primal_dual),
            ("sporco", "ADMM", sporco_admm),
        ]
    return [Peer(p, name, ITERATIONS, partial(prepare, problem.b)) for p, name, prepare in solvers]
