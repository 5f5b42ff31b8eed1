"""Total variation denoising, and deblurring with an l1 norm on Haar coefficients."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..cases import HAAR_LEVELS, HAAR_WEIGHT, TV_WEIGHT
from ..common import Array
from ..data.images import blur

Field = NDArray[np.floating[Any]]


def norm2(array: Array) -> float:
    return float(np.einsum("ij,ij->", array, array))


def denoise_objective(u: Array, b: Array) -> float:
    down = np.diff(u, axis=0, append=u[-1:])
    across = np.diff(u, axis=1, append=u[:, -1:])
    return norm2(u - b) / 2 + TV_WEIGHT * float(np.sqrt(down**2 + across**2).sum())


def add_divergence(p: Field, u: Field) -> None:
    """u -= D^T p, where p is zero in the last row of p[0] and the last column of p[1]."""
    u += p[0]
    u += p[1]
    u[1:] -= p[0, :-1]
    u[:, 1:] -= p[1, :, :-1]


def project(p: Field) -> None:
    length = np.einsum("kij,kij->ij", p, p)
    np.sqrt(length, out=length)
    np.maximum(length, TV_WEIGHT, out=length)
    p *= np.divide(TV_WEIGHT, length, out=length)


def denoise_dual(p: Field, b: Array) -> float:
    """Always in double precision, and of a point made feasible in it."""
    feasible, u = p.astype(np.float64), b.copy()
    project(feasible)
    add_divergence(feasible, u)
    return (norm2(b) - norm2(u)) / 2


def denoise_bound(b: Array, objective: float, gap: float) -> float:
    """An image yields no dual point, so this climbs the dual by FISTA until within the gap."""
    data: Field = b.astype(np.float32 if gap >= 5e-6 else np.float64)
    p, y = np.zeros((2, 2, *b.shape), data.dtype)
    t, bound = 1.0, 0.0
    for iteration in range(1, 50_001):
        u = data.copy()
        add_divergence(y, u)
        u /= 8
        y[0, :-1] += np.diff(u, axis=0)
        y[1, :, :-1] += np.diff(u, axis=1)
        project(y)
        t_old, t = t, (1 + math.sqrt(1 + 4 * t * t)) / 2
        p -= y
        p *= (1 - t_old) / t
        p += y
        p, y = y, p
        if iteration % 50 == 0:
            before, bound = bound, max(bound, denoise_dual(p, b))
            # At its present pace, which only falls, it must be able to arrive.
            if objective - bound <= gap * bound or 0 < 1000 * (bound - before) < objective - bound:
                break
    return bound


def butterfly(a: Array, b: Array, c: Array, d: Array) -> tuple[Array, Array, Array, Array]:
    top, bottom = (a + b) / 2, (c + d) / 2
    top_slope, bottom_slope = top - b, bottom - d
    return top + bottom, top_slope + bottom_slope, top - bottom, top_slope - bottom_slope


def analyse(image: Array) -> Array:
    """The orthonormal Haar transform, for sides that are multiples of 2 ** HAAR_LEVELS."""
    x = np.empty_like(image)
    for _ in range(HAAR_LEVELS):
        h, w = image.shape[0] // 2, image.shape[1] // 2
        cells = image[::2, ::2], image[::2, 1::2], image[1::2, ::2], image[1::2, 1::2]
        image, x[:h, w : 2 * w], x[h : 2 * h, :w], x[h : 2 * h, w : 2 * w] = butterfly(*cells)
    x[:h, :w] = image
    return x


def deblur_objective(u: Array, b: Array) -> float:
    return norm2(blur(u) - b) + HAAR_WEIGHT * float(np.abs(analyse(u)).sum())


def deblur_bound(u: Array, b: Array) -> float:
    """The dual at twice the residual, shrunk until it is feasible."""
    theta = 2 * (blur(u) - b)
    theta *= HAAR_WEIGHT / max(HAAR_WEIGHT, float(np.abs(analyse(blur(theta))).max()))
    return -norm2(theta) / 4 - float((theta * b).sum())
