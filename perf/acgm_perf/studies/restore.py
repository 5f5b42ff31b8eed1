"""The time of `restore` against scikit-image's, its memory, and convolution against SciPy's."""

import json
from functools import partial

import numpy as np
from scipy import signal
from skimage import restoration

import acgm

from ..command import output_of
from ..common import SAMPLES, Array, Shape, program, seconds_of
from ..data.images import mirrored, sample
from . import tools
from .tools import ratio_of

ROUNDS = 3
CONVOLUTIONS = [((1, 1024, 1024), (1, side, side)) for side in (3, 7, 17, 65, 257, 1023)] + [
    ((64, 256, 256), psf) for psf in ((3, 3, 3), (9, 17, 17), (33, 33, 33), (63, 127, 127))
]


def picture(shape: Shape, psf: Array | None) -> Array:
    """The mirrored sample, with noise of 2% of its range."""
    reach = 0 if psf is None else len(psf) - 1
    scene = mirrored(sample("clean"), (shape[0] + reach, shape[1] + reach))
    image: Array = scene if psf is None else signal.fftconvolve(scene, psf, "valid")
    return image + np.random.default_rng(1).normal(0, 0.02, shape)


def against_peers(side: int, psf: Array) -> None:
    print(f"At {side} x {side}: scikit-image over acgm.restore")
    blurred = picture((side, side), psf)
    lucy = partial(restoration.richardson_lucy, np.maximum(blurred, 0), psf, num_iter=100)
    ours = partial(acgm.restore, blurred, psf)
    ratio = ratio_of(partial(seconds_of, lucy), partial(seconds_of, ours), ROUNDS)
    print("  100 Richardson-Lucy iterations:", ratio)

    noisy = picture((side, side), None)
    weights = {"weight": np.geomspace(0.005, 0.2, 8)}
    search = partial(
        restoration.calibrate_denoiser, noisy, restoration.denoise_tv_chambolle, weights
    )
    ours = partial(acgm.restore, noisy)
    ratio = ratio_of(partial(seconds_of, search), partial(seconds_of, ours), ROUNDS)
    print("  calibrate_denoiser over 8 weights:", ratio)


def growth(side: int, psf: Array) -> None:
    print("Seconds of the whole command, and its peak memory in arrays of doubles")
    for blur in (None, psf):
        fixed = tools.acgm("restore", picture((32, 32), blur), psf=blur).report.peak_bytes[0]
        print(f"  32 x 32: {fixed / 1e6:.1f} MB, which the second figure of each line leaves out")
        for shape in ((side, side), (4 * side, 5 * side // 2)):
            report = tools.acgm("restore", picture(shape, blur), psf=blur).report
            peak, array = report.peak_bytes[0], 8 * shape[0] * shape[1]
            print(
                f"  {shape[0]} x {shape[1]}, {'without' if blur is None else 'with'} the PSF:",
                f"{report.wall_seconds:.2f} s, {report.iterations} iterations,",
                f"{peak / array:.1f} and {(peak - fixed) / array:.1f} arrays",
            )


def convolution_seconds(image: tuple[int, ...], psf: tuple[int, ...]) -> float:
    words = [str(program("acgm-perf-kernels")), "--kokkos-disable-warnings"]
    words += ["--convolution", " ".join(map(str, image + psf))]
    words += ["--benchmark_filter=^convolution", "--benchmark_format=json"]
    seconds: float = json.loads(output_of(words, 1))["benchmarks"][0]["real_time"] * 1e-9
    return seconds


def convolutions(scale: float) -> None:
    print("A convolution with a PSF of full rank, on one thread: acgm over fftconvolve")
    random = np.random.default_rng(1)
    for whole, psf in CONVOLUTIONS:
        image = tuple(max(round(scale * side), 1) for side in whole)
        scene = random.random([a + b - 1 for a, b in zip(image, psf, strict=True)]).squeeze()
        theirs = partial(signal.fftconvolve, scene, random.random(psf).squeeze(), "valid")
        ratio = ratio_of(
            partial(convolution_seconds, image, psf), partial(seconds_of, theirs), ROUNDS
        )
        print(f"  {image} with {psf}:", ratio)


def main(scale: float) -> None:
    side = max(round(1024 * scale), 256)
    psf = np.load(SAMPLES / "restoration" / "microscope-psf.npy").astype(np.float64)
    against_peers(side, psf)
    growth(side, psf)
    convolutions(scale)
