"""Runs the acgm command on NumPy arrays."""

import json
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Trace = dict[str, Array]

ROOT = Path(__file__).resolve().parent.parent
COMMAND = Path(os.environ["ACGM_BIN"]) / "acgm"


@dataclass
class Run:
    image: Array
    iterations: int
    objective: float
    seconds: float


def sample(name: str) -> Array:
    image: Array = np.load(ROOT / "examples" / "data" / f"camera-256-{name}.npy")
    return image


def acgm(verb: str, image: Array, options: str = "", psf: Array | None = None) -> Run:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "in.npy", image)
        words = [str(COMMAND), verb, "in.npy", "-o", "out.npy", "--json", *shlex.split(options)]
        if psf is not None:
            np.save(folder / "psf.npy", psf)
            words += ["--psf", "psf.npy"]
        report = json.loads(subprocess.check_output(words, cwd=folder))
        result = np.load(folder / "out.npy")
    return Run(result, report["iterations"], report["objective"], report["seconds"])


def trace(verb: str, image: Array, options: str) -> Trace:
    """The columns of --trace."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trace.csv"
        acgm(verb, image, f"{options} --trace {shlex.quote(str(path))}")
        table = np.genfromtxt(path, delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names or ()}


def gaussian(size: int, sigma: float) -> Array:
    """One factor of the PSF gaussian:SIZE:SIGMA."""
    profile: Array = np.exp(-(((np.arange(size) - size // 2) / sigma) ** 2) / 2)
    return profile / float(profile.sum())
