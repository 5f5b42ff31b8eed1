"""The default threads against one, on a quiet machine and beside other processes."""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

from .. import cache, markdown
from ..cases import image_case, linear_case
from ..command import Acgm, fixed
from ..common import median_ratio, program
from ..problem import Problem, load

SPINNER = [sys.executable, "-c", "while True: pass"]


@contextmanager
def beside(commands: list[list[str]]) -> Iterator[None]:
    processes = [subprocess.Popen(words, stdout=subprocess.DEVNULL) for words in commands]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def seconds(problem: Problem, options: str, threads: int | None = None, **variables: str) -> float:
    with mock.patch.dict(os.environ, variables):
        return Acgm(threads).solve(problem, options)[0].seconds


def cells(problem: Problem, options: str, rounds: int) -> list[str]:
    """One thread's seconds, and then the ratios to one thread under the same load."""
    times = [
        (
            seconds(problem, options, threads=1),
            seconds(problem, options),
            seconds(problem, options, OMP_DYNAMIC="false"),
        )
        for _ in range(rounds)
    ]
    one, default, forced = zip(*times, strict=True)
    ratios = [median_ratio(default, one), median_ratio(forced, one)]
    return [markdown.number(statistics.median(one)), "{:.2f} ({:.2f})".format(*ratios)]


def main(scale: float, repeats: int) -> None:
    workloads = {
        "denoise/256": (image_case("denoise", 256, scale), fixed(2000)),
        "deblur/256": (image_case("deblur", 256, scale), fixed(1500)),
        "logistic/wide/0.01": (linear_case("logistic", "wide", 0.01, scale), ""),
        "lasso/wide/0.01": (linear_case("lasso", "wide", 0.01, scale), ""),
    }
    with cache.scratch() as folder:
        other = load(image_case("denoise", 256, scale))
        copy = [str(program("acgm")), *other.words("rows"), "-o", str(folder / other.output)]
        loads = {
            "Quiet": [],
            "One busy process": [SPINNER],
            "Two": [SPINNER, SPINNER],
            "Another acgm": [[*copy, *fixed(10**9).split()]],
        }
        rows = []
        for name, (case, options) in workloads.items():
            row = [name]
            for commands in loads.values():
                with beside(commands):
                    row += cells(load(case), options, repeats)[1 if commands else 0 :]
            rows.append(row)
    print("The default threads' time over one thread's, and in brackets with OMP_DYNAMIC=false\n")
    print(markdown.table(["Case", "One thread, seconds", *loads], rows), end="")
