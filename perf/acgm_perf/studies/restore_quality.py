"""The PSNR that `restore` gives with no option but the PSF."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import ndimage, signal
from skimage import color, data, io

from ..common import SAMPLES, Array
from .tools import acgm

# The best of scikit-image's total variation, Richardson-Lucy and Wiener filters, padded, and tuned
# against the clean picture.
TUNED_PEER = {
    "slight-noise.png": 40.7,
    "tissue-noise.tif": 32.1,
    "few-photons.tif": 25.9,
    "soft-focus.png": 26.2,
    "camera-shake.png": 27.6,
    "defocus.png": 29.4,
    "microscope.tif": 30.0,
    "galaxies.tif": 38.2,
}
# None of these had a part in choosing the prior's constants.
PICTURES = ("moon", "text", "page", "grass", "gravel", "retina", "clock", "shepp_logan_phantom")
SIDE = 160


def psnr(image: Array, clean: Array) -> float:
    return float(10 * np.log10(np.ptp(clean) ** 2 / np.mean((image - clean) ** 2)))


def eight_cases() -> None:
    print("| Case | Input | Tuned peer | `restore` |\n|---|---|---|---|")
    leads = []
    for file, peer in TUNED_PEER.items():
        name = file.partition(".")[0]
        folder = SAMPLES / "restoration"
        image, clean = io.imread(folder / file), np.load(folder / f"{name}-clean.npy")
        psf = np.load(path) if (path := folder / f"{name}-psf.npy").exists() else None
        ours = psnr(acgm("restore", image, psf=psf).image, clean)
        print(f"| `{name}` | {psnr(image, clean):.1f} | {peer} | {ours:.1f} |")
        leads.append(ours - peer)
    print(f"\nAbove the peer: {np.mean(leads):.2f} dB on average, and {min(leads):.2f} at least\n")


def blurs() -> dict[str, Array]:
    y, x = np.mgrid[-10:11, -10:11]
    point = np.where(np.hypot(x, y) == 0, 1.0, 0.0)
    shapes = {
        "none": point,
        "Gaussian, sigma 0.6": ndimage.gaussian_filter(point, 0.6),
        "Gaussian, sigma 2.2": ndimage.gaussian_filter(point, 2.2),
        "disc, radius 5": np.where(np.hypot(x, y) <= 5.2, 1.0, 0.0),
        "slanted motion, 13 long": np.maximum(1 - abs(0.5 * x - 0.87 * y), 0)
        * (np.hypot(x, y) < 7),
    }
    return {name: psf / psf.sum() for name, psf in shapes.items()}


def scenes() -> Iterator[Array]:
    """From 0 to 1, with room for the blurs."""
    for name in PICTURES:
        image = getattr(data, name)()
        grey = color.rgb2gray(image) if image.ndim == 3 else image.astype(np.float64)
        top, left = ((extent - SIDE - 20) // 2 for extent in grey.shape)
        crop = np.pad(grey, 4, "edge")[top + 4 :, left + 4 :][: SIDE + 20, : SIDE + 20]
        yield (crop - crop.min()) / np.ptp(crop)


def degraded(image: Array, noise: str) -> Array:
    random = np.random.default_rng(1)
    kind, level = noise.split()
    if kind == "Poisson":
        return random.poisson(np.maximum(image, 0) * float(level)) / float(level)
    return image + random.normal(0, float(level), image.shape)


def other_pictures() -> None:
    noises = ("Gaussian 0.004", "Gaussian 0.02", "Gaussian 0.1", "Poisson 50")
    print(f"The gain over the input on {len(PICTURES)} other pictures: its mean, and the least\n")
    print("| Blur | " + " | ".join(noises) + " |\n" + "|---" * (len(noises) + 1) + "|")
    rows = [(name, psf, 0.0) for name, psf in blurs().items()]
    for name, psf, smoothing in [*rows, ("none, on smoothed originals", blurs()["none"], 0.7)]:
        gains: dict[str, list[float]] = {noise: [] for noise in noises}
        for original, noise in product(scenes(), noises):
            scene = ndimage.gaussian_filter(original, smoothing)
            clean = scene[10:-10, 10:-10]
            image = degraded(signal.fftconvolve(scene, psf, "valid"), noise)
            gains[noise].append(
                psnr(acgm("restore", image, psf=psf).image, clean) - psnr(image, clean)
            )
        cells = (f"{np.mean(own):.1f}, {min(own):.2f}" for own in gains.values())
        print(f"| {name} | " + " | ".join(cells) + " |")


def main() -> None:
    eight_cases()
    other_pictures()
