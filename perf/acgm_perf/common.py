"""Types, locations and statistics that the whole suite uses."""

import os
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = Any  # An array, or a sparse matrix of SciPy, which comes without types.
Shape: TypeAlias = tuple[int, int]

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "examples" / "data"


class Fault(Exception):
    """A wrong answer, or a program that failed."""


class Unavailable(Exception):
    """This machine or build lacks what a measurement needs."""


class BadUsage(Exception):
    """The command line asks for something that cannot be done."""


def program(name: str) -> Path:
    path = Path(os.environ["ACGM_BIN"]).resolve() / name
    if not path.is_file():
        raise Fault(f"{path} is missing")
    return path


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def settle() -> None:
    """OpenBLAS's threads spin for a while after a call, and would take a solver's cores."""
    time.sleep(0.15)


def median_ratio(first: Sequence[float], second: Sequence[float]) -> float:
    """Over the rounds in which both ran."""
    return statistics.median(a / b for a, b in zip(first, second, strict=False))
