"""Noisy and blurred images of any size, from mirrored copies of one scene."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from .. import cache
from ..cases import PSF_SIGMA, PSF_SIZE, TILE, Case
from ..common import SAMPLES, Array, Shape


def sample(name: str) -> Array:
    image: Array = np.load(SAMPLES / f"camera-256-{name}.npy")
    return image


def gaussian(size: int, sigma: float) -> Array:
    """One factor of the PSF gaussian:SIZE:SIGMA."""
    profile: Array = np.exp(-(((np.arange(size) - size // 2) / sigma) ** 2) / 2)
    return profile / float(profile.sum())


def blur(image: Array) -> Array:
    """With reflexive borders. It is its own adjoint, since the PSF is symmetric."""
    taps = gaussian(PSF_SIZE, PSF_SIGMA)
    blurred: Array = ndimage.correlate1d(ndimage.correlate1d(image, taps, axis=0), taps, axis=1)
    return blurred


def mirrored(tile: Array, shape: Shape) -> Array:
    whole = np.pad(tile, ((0, shape[0]), (0, shape[1])), mode="symmetric")
    return whole[: shape[0], : shape[1]].copy()


def scene(side: int) -> Array:
    blocks = sample("clean").reshape(side, TILE // side, side, TILE // side)
    image: Array = blocks.mean(axis=(1, 3))
    return image


def noisy(side: int, shape: Shape) -> Array:
    if shape == (TILE, TILE) and side == TILE:
        return sample("noisy")
    return mirrored(scene(side), shape) + np.random.default_rng(1).normal(0, 0.1, shape)


def blurred(side: int, shape: Shape) -> Array:
    """The noise is mirrored too, so the minimiser is the tile's, mirrored."""
    if side == TILE:
        return mirrored(sample("blurred"), shape)
    noise = np.random.default_rng(2).normal(0, 1e-3, (side, side))
    return mirrored(blur(scene(side)) + noise, shape)


def image_file(case: Case) -> Path:
    make = noisy if case.model == "denoise" else blurred
    name = f"{make.__name__}-{case.shape[0]}x{case.shape[1]}-from-{case.tile_side}"
    return cache.array_file(name, lambda: make(case.tile_side, case.shape))
