"""Image quality against the tolerance, from which deblurring's default is chosen."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from skimage import data

from ..common import Array
from ..data.images import gaussian, sample
from .tools import acgm

TOLERANCES = (0.8, 0.5, 0.1, 0.01)


@dataclass
class Case:
    name: str
    clean: Array
    psf: Array
    noise: float
    weight: float = 2e-5
    blurred: Array | None = None


def cases() -> list[Case]:
    camera = sample("clean")
    wide = np.outer(gaussian(9, 4), gaussian(9, 4))
    narrow = np.outer(gaussian(7, 1.5), gaussian(7, 1.5))
    rounded = np.round(ndimage.convolve(camera, wide) * 255) / 255
    return [
        Case("camera-256-blurred.npy", camera, wide, 0, blurred=sample("blurred")),
        Case("camera, rounded to 8 bits", camera, wide, 0, blurred=rounded),
        Case("camera, no noise", camera, wide, 0),
        Case("camera, noise 0.01, lambda 0.001", camera, wide, 1e-2, 1e-3),
        Case("camera, motion blur", camera, np.eye(9) / 9, 1e-3),
        Case("text, gaussian:7:1.5", data.text() / 255, narrow, 1e-3),
        Case("phantom", data.shepp_logan_phantom()[::2, ::2], wide, 1e-3),
    ]


def psnr(image: Array, clean: Array) -> float:
    return float(-10 * np.log10(np.mean((image - clean) ** 2)))


def main() -> None:
    print("| Case | Blurred | " + " | ".join(f"`--tol {tol}`" for tol in TOLERANCES) + " |")
    print("|---" * (2 + len(TOLERANCES)) + "|")
    for case in cases():
        blurred = case.blurred
        if blurred is None:
            noise = np.random.default_rng(1).normal(0, case.noise, case.clean.shape)
            blurred = ndimage.convolve(case.clean, case.psf) + noise
        cells = [case.name, f"{psnr(blurred, case.clean):.2f}"]
        for tolerance in TOLERANCES:
            run = acgm("deblur", blurred, f"--lambda {case.weight} --tol {tolerance}", case.psf)
            cells.append(f"{psnr(run.image, case.clean):.2f} ({run.report.iterations})")
        print("| " + " | ".join(cells) + " |")
