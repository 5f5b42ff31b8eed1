"""Deblurring against the same iterations in NumPy and SciPy, and the peak memory of both models."""

import math
from functools import partial

import numpy as np

from ..cases import image_case
from ..command import fixed
from ..common import Array, Fault, seconds_of
from ..problem import ImageProblem
from . import numpy_deblur
from .tools import acgm, ratio_of

ITERATIONS = 200


def deblurring(blurred: Array) -> None:
    options = f"--restart off --L0 2 {fixed(ITERATIONS)}"
    baseline = partial(numpy_deblur.deblur, blurred, 2, ITERATIONS)
    ours, theirs = acgm("deblur", blurred, options).report.objective, baseline()
    if not math.isclose(ours, theirs, rel_tol=1e-8):
        raise Fault(f"the baseline is another algorithm: its objective is {theirs}, not {ours}")

    def our_seconds(threads: str) -> float:
        return acgm("deblur", blurred, f"{options} {threads}").report.seconds

    print(f"{ITERATIONS} deblurring iterations: NumPy and SciPy over acgm")
    for name, threads in (("all threads", ""), ("one thread", "--threads 1")):
        print(f"  {name}:", ratio_of(partial(seconds_of, baseline), partial(our_seconds, threads)))


def memory(image: Array) -> None:
    print(
        "Peak resident memory of the whole process, for a grey {} x {} image".format(*image.shape)
    )
    for precision, dtype in (("double", np.float64), ("single", np.float32)):
        for verb in ("denoise", "deblur"):
            run = acgm(verb, image.astype(dtype), f"{fixed(5)} --precision {precision}")
            arrays = run.report.peak_bytes[0] / image.size / dtype().nbytes
            print(f"  {verb}, {precision}: {arrays:.2f} arrays")


def main(scale: float) -> None:
    deblurring(ImageProblem(image_case("deblur", 256, scale)).b)
    memory(ImageProblem(image_case("denoise", 4096, scale)).b)
