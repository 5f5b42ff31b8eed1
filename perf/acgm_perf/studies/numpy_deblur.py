"""The default deblurring problem and Algorithm 3 in NumPy and SciPy, as a baseline.

It is given the savings of the fused stepper: a separable blur, and stored residuals, so that a
trial costs one operator and one adjoint. Sides must be multiples of 8.
"""

import math

import numpy as np

from ..cases import HAAR_LEVELS, HAAR_WEIGHT
from ..common import Array
from ..data.images import blur
from ..judge.imaging import analyse, butterfly, norm2


def synthesise(x: Array) -> Array:
    image = x[: x.shape[0] >> HAAR_LEVELS, : x.shape[1] >> HAAR_LEVELS]
    for _ in range(HAAR_LEVELS):
        h, w = image.shape
        cells = butterfly(image, x[:h, w : 2 * w], x[h : 2 * h, :w], x[h : 2 * h, w : 2 * w])
        image = np.empty((2 * h, 2 * w))
        image[::2, ::2], image[::2, 1::2], image[1::2, ::2], image[1::2, 1::2] = cells
    return image


def deblur(b: Array, L: float, iterations: int) -> float:
    """Returns the objective. There is no restart."""
    x = x_old = analyse(b)
    r = r_old = blur(synthesise(x)) - b
    t = 0.0
    for _ in range(iterations):
        trial = math.sqrt(0.9) * L
        while True:
            t_new = (1 + math.sqrt(1 + 4 * trial / L * t * t)) / 2
            beta = (t - 1) / t_new
            y = x + beta * (x - x_old)
            r_y = r + beta * (r - r_old)
            z = y - 2 / trial * analyse(blur(r_y))
            z -= np.clip(z, -HAAR_WEIGHT / trial, HAAR_WEIGHT / trial)
            r_z = blur(synthesise(z)) - b
            if 2 * norm2(r_z - r_y) <= trial * norm2(z - y):
                break
            trial *= 2
        x_old, x, r_old, r, t, L = x, z, r, r_z, t_new, trial
    return norm2(r) + HAAR_WEIGHT * float(np.abs(x).sum())
