"""Restoration of pictures and volumes, with scikit-image's conventions."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._checks import Floats, count, flag, member, number, real_array, vector
from ._runtime import solve
from ._solving import check_result, run_with, warn


class _Planes:
    """A copy of an image as channels, slices, rows and columns. It is solved in place."""

    def __init__(self, image: ArrayLike, channel_axis: int | None, preserve_range: bool) -> None:
        self.given = real_array("the image", image)
        self.channel_axis = channel_axis
        self.dimensions = self.given.ndim - (channel_axis is not None)
        if self.dimensions not in (2, 3) or self.given.dtype.kind not in "fiub":
            raise ValueError(
                "the image must hold numbers, and have 2 or 3 dimensions besides channel_axis, but "
                f"has the type {self.given.dtype} and the shape {self.given.shape}"
            )
        dtype = self.given.dtype
        self.top = float(np.iinfo(dtype).max) if dtype.kind in "iu" else None
        self.unit = 1.0 if flag("preserve_range", preserve_range) else self.top or 1.0
        is_single = dtype.kind == "f" and dtype.itemsize <= 4
        self.samples = self.arranged(self.given).astype("f4" if is_single else "f8", order="C")
        self.samples /= self.unit

    def arranged(self, array: Any) -> Any:
        if self.channel_axis is None:
            array = array[None]
        else:
            array = np.moveaxis(array, self.channel_axis, 0)
        return array[:, None] if self.dimensions == 2 else array

    def result(self) -> Floats:
        image: Floats = self.samples[:, 0] if self.dimensions == 2 else self.samples
        if self.channel_axis is None:
            return np.asarray(image[0])
        return np.ascontiguousarray(np.moveaxis(image, 0, self.channel_axis))


def _certificate(result: _core.Result) -> dict[str, Any]:
    iterations = result.counts.iterations
    return {"iterations": iterations, "gap": result.gap, "certified": result.certified}


def _psf_of(psf: ArrayLike) -> _core.Psf:
    weights = real_array("the PSF", psf)
    if weights.ndim not in (2, 3):
        raise ValueError(f"the PSF must have 2 or 3 dimensions, but has the shape {weights.shape}")
    depth, height, width = (1, *weights.shape)[-3:]
    return _core.Psf(depth, height, width, vector("the PSF", weights.ravel()))


@overload
def restore(
    image: ArrayLike,
    psf: ArrayLike | None = None,
    *,
    full_output: Literal[False] = False,
    **options: Any,
) -> Floats: ...


@overload
def restore(
    image: ArrayLike, psf: ArrayLike | None = None, *, full_output: Literal[True], **options: Any
) -> tuple[Floats, dict[str, Any]]: ...


def restore(  # type: ignore[misc]
    image: ArrayLike,
    psf: ArrayLike | None = None,
    *,
    strength: float = 1.0,
    noise: str = "auto",
    prior: str = "edges",
    mask: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    background: float | None = None,
    saturation: float | None = None,
    correlated_noise: bool = False,
    channel_axis: int | None = None,
    rgb: bool | None = None,
    preserve_range: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    verbose: bool = False,
    full_output: bool = False,
) -> Floats | tuple[Floats, dict[str, Any]]:
    """Removes the noise, which it measures, and the blur of a picture or a volume.

    Parameters
    ----------
    image : array
        A sample that is NaN, or masked in a `numpy.ma.MaskedArray`, is filled in.
    psf : array, optional
        As it was measured, in 2-D or 3-D. Without one, the image is denoised.
    strength : float
        Multiplies the weight of the prior that is found.
    noise : {"auto", "gaussian", "poisson"}
    prior : {"edges", "points"}
        The second suits point sources on a flat background.
    mask : array, optional
        True at the bad samples. It may lack the channel axis.
    spacing : array, optional
        The distance between samples along each axis but the channels'.
    background, saturation : float, optional
        In the image's units: the least value of the result, and the level at which samples were
        clipped. By default both are found.
    correlated_noise : bool
        Set it for a picture from a JPEG file.
    channel_axis : int, optional
        Without one, three dimensions are a volume.
    rgb : bool, optional
        Whether the channels are red, green and blue. By default three are.
    preserve_range : bool
        Whether integers keep their values. Otherwise the largest of their type becomes 1.
    tol, max_iter, verbose
        As for `minimize`, with the defaults of the command.
    full_output : bool
        Whether to return what was found as well.

    Returns
    -------
    restored : array
        In float32 if the image is, and otherwise in float64.
    found : dict
        With `full_output`: `iterations`, `gap` and `certified`. `restore` adds `noise`, `gain` and
        `weight` for each channel, in the result's units.
    """
    planes = _Planes(image, channel_axis, preserve_range)
    if np.ma.isMaskedArray(image):
        planes.samples[planes.arranged(np.ma.getmaskarray(image))] = np.nan
    if mask is not None:
        bad = np.asarray(mask, bool)
        if channel_axis is not None and bad.ndim == planes.dimensions:
            bad = np.expand_dims(bad, channel_axis)
        planes.samples[planes.arranged(np.broadcast_to(bad, planes.given.shape))] = np.nan

    model = _core.RestoreModel()
    model.psf = None if psf is None else _psf_of(psf)
    model.strength = number("strength", strength)
    model.noise = member("noise", noise, _core.Noise)
    model.prior = member("prior", prior, _core.Prior)
    model.is_rgb = len(planes.samples) == 3 if rgb is None else flag("rgb", rgb)
    model.has_correlated_noise = flag("correlated_noise", correlated_noise)
    if spacing is not None:
        distances = vector("spacing", spacing, planes.dimensions).tolist()
        model.spacing = _core.Spacing(*[distances[-1], *distances][-3:])
    if saturation is None and planes.top and (planes.given == planes.top).any():
        saturation = planes.top
    if saturation is not None:
        model.saturation = number("saturation", saturation, -np.inf) / planes.unit
    if background is not None:
        model.background = number("background", background, -np.inf) / planes.unit

    run = run_with(tol, max_iter, verbose)
    restoration = solve(lambda: _core.restore(planes.samples, model, run), run)
    result = restoration.result
    check_result(result)
    for warning in restoration.warnings:
        warn(warning)
    if not full_output:
        return planes.result()
    found = {
        name: np.array([getattr(channel, name) for channel in restoration.channels])
        for name in ("noise", "gain", "weight")
    }
    return planes.result(), found | _certificate(result)


@overload
def denoise(
    image: ArrayLike, weight: float = 0.1, *, full_output: Literal[False] = False, **options: Any
) -> Floats: ...


@overload
def denoise(
    image: ArrayLike, weight: float = 0.1, *, full_output: Literal[True], **options: Any
) -> tuple[Floats, dict[str, Any]]: ...


def denoise(  # type: ignore[misc]
    image: ArrayLike,
    weight: float = 0.1,
    *,
    huber: float = 0.001,
    channel_axis: int | None = None,
    preserve_range: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    verbose: bool = False,
    full_output: bool = False,
) -> Floats | tuple[Floats, dict[str, Any]]:
    """Minimises ``|u - image|^2 / 2 + weight TV(u)``. `restore` needs no weight, and does better.

    The parameters that are not listed, and the result, are those of `restore`.

    Parameters
    ----------
    weight : float
        As in `skimage.restoration.denoise_tv_chambolle`, but the channels share their edges.
    huber : float
        Differences below it are penalised by their square. Zero gives plain total variation.
    """
    planes = _Planes(image, channel_axis, preserve_range)
    model = number("weight", weight), number("huber", huber)
    run = run_with(tol, max_iter, verbose)
    result = solve(lambda: _core.denoise(planes.samples, *model, run), run)
    check_result(result)
    return (planes.result(), _certificate(result)) if full_output else planes.result()


@overload
def deblur(
    image: ArrayLike,
    psf: ArrayLike,
    weight: float = 2e-5,
    *,
    full_output: Literal[False] = False,
    **options: Any,
) -> Floats: ...


@overload
def deblur(
    image: ArrayLike,
    psf: ArrayLike,
    weight: float = 2e-5,
    *,
    full_output: Literal[True],
    **options: Any,
) -> tuple[Floats, dict[str, Any]]: ...


def deblur(  # type: ignore[misc]
    image: ArrayLike,
    psf: ArrayLike,
    weight: float = 2e-5,
    *,
    levels: int = 3,
    channel_axis: int | None = None,
    preserve_range: bool = False,
    tol: float | None = None,
    max_iter: int | None = None,
    verbose: bool = False,
    full_output: bool = False,
) -> Floats | tuple[Floats, dict[str, Any]]:
    """Minimises ``|psf * u - image|^2 + weight |Haar coefficients of u|_1``, with mirrored borders.

    `restore` needs no weight, and does better on real pictures. The parameters that are not listed,
    and the result, are those of `restore`.

    Parameters
    ----------
    psf : array
        In 2-D. Each slice is deblurred on its own.
    weight : float
    levels : int
        Of the Haar transform.
    """
    planes = _Planes(image, channel_axis, preserve_range)
    model = _psf_of(psf), number("weight", weight), count("levels", levels, 0)
    run = run_with(tol, max_iter, verbose)
    result = solve(lambda: _core.deblur(planes.samples, *model, run), run)
    check_result(result)
    return (planes.result(), _certificate(result)) if full_output else planes.result()
