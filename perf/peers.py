"""Denoising against scikit-image, deblurring against NumPy and SciPy, and peak memory.

The contenders run in turn, and each ratio is the median over the rounds.
"""

import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy_deblur
import scipy
import skimage
from command import COMMAND, Array, acgm, sample
from measure import ROUNDS, peak_bytes, seconds_of
from skimage.restoration import denoise_tv_chambolle

LAMBDA = 0.1


def compare(peer: Callable[[], object], verb: str, image: Array, runs: dict[str, str]) -> None:
    """Prints the peer's time over that of each set of options."""
    theirs: list[float] = []
    ours: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(ROUNDS):
        theirs.append(seconds_of(peer))
        for name, options in runs.items():
            ours[name].append(acgm(verb, image, options).seconds)
    print(f"  peer: {statistics.median(theirs):.3f} s")
    for name, times in ours.items():
        ratios = [a / b for a, b in zip(theirs, times, strict=True)]
        print(
            f"  acgm, {name}: {statistics.median(times):.3f} s, "
            f"{statistics.median(ratios):.1f} times faster ({min(ratios):.1f} to {max(ratios):.1f})"
        )


def tv_energy(u: Array, noisy: Array) -> float:
    down = np.diff(u, axis=0, append=u[-1:])
    across = np.diff(u, axis=1, append=u[:, -1:])
    return float(((u - noisy) ** 2).sum() / 2 + LAMBDA * np.hypot(down, across).sum())


def fewest_iterations(suffice: Callable[[int], bool]) -> int:
    low, high = 0, 128
    while not suffice(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffice(middle) else (middle, high)
    return high


def denoising() -> None:
    noisy = sample("noisy")
    best = tv_energy(acgm("denoise", noisy, "--huber 0 --tol 1e-8").image, noisy)

    def accurate(u: Array) -> bool:
        return tv_energy(u, noisy) <= best * (1 + 1e-4)

    def chambolle(iterations: int) -> Array:
        u: Array = denoise_tv_chambolle(noisy, weight=LAMBDA, eps=0, max_num_iter=iterations)
        return u

    def fixed(iterations: int) -> str:
        return f"--huber 0 --tol 0 --max-iter {iterations}"

    theirs = fewest_iterations(lambda n: accurate(chambolle(n)))
    ours = fewest_iterations(lambda n: accurate(acgm("denoise", noisy, fixed(n)).image))
    print(f"Plain TV to 1e-4 of the optimal energy {best:.4f}, against denoise_tv_chambolle")
    print(f"  iterations: {theirs} for the peer, {ours} for acgm")
    runs = {
        "all threads": fixed(ours),
        "one thread": f"{fixed(ours)} --threads 1",
        "stopping on its own gap": "--huber 0 --tol 1e-4",
    }
    compare(lambda: chambolle(theirs), "denoise", noisy, runs)


def deblurring() -> None:
    blurred = sample("blurred")
    iterations = 200
    options = f"--restart off --L0 2 --tol 0 --max-iter {iterations}"
    ours = acgm("deblur", blurred, options).objective
    theirs = numpy_deblur.deblur(blurred, 2, iterations)
    if not math.isclose(ours, theirs, rel_tol=1e-8):
        sys.exit(f"The baseline is another algorithm: its objective is {theirs}, not {ours}")
    print(f"{iterations} deblurring iterations, against the same ones in NumPy and SciPy")
    runs = {"all threads": options, "one thread": f"{options} --threads 1"}
    compare(lambda: numpy_deblur.deblur(blurred, 2, iterations), "deblur", blurred, runs)


def memory() -> None:
    image = np.tile(sample("noisy"), (16, 16))
    print("Peak resident memory of the whole process, for a grey 4096 x 4096 image")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "image.npy")
        for precision, dtype in (("double", np.float64), ("single", np.float32)):
            np.save(path, image.astype(dtype))
            for verb in ("denoise", "deblur"):
                options = f"--quiet --tol 0 --max-iter 5 --precision {precision}"
                peak = peak_bytes([str(COMMAND), verb, path, "-o", path, *options.split()])
                print(f"  {verb}, {precision}: {peak / image.size / dtype().nbytes:.2f} arrays")


def main() -> None:
    subprocess.check_call([COMMAND, "info"])
    print(f"NumPy {np.__version__}, SciPy {scipy.__version__}, scikit-image {skimage.__version__}")
    denoising()
    deblurring()
    memory()


if __name__ == "__main__":
    main()
