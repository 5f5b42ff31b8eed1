"""The machine and the build that results come from."""

import os
import platform
import re
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from .command import output_of
from .common import program


@cache
def build() -> dict[str, str]:
    """The lines of `acgm info`."""
    lines = output_of([program("acgm"), "info"]).splitlines()
    return {key: value.strip() for key, _, value in (line.partition(" ") for line in lines) if key}


def has_mpi() -> bool:
    return build().get("MPI", "none") != "none"


def host_threads() -> int:
    """How many threads acgm takes by default, or 1 if its backend does not count them."""
    match = re.match(r"(?:OpenMP|Threads), (\d+) thread", build()["backend"])
    return int(match[1]) if match else 1


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def processor() -> str:
    info = Path("/proc/cpuinfo")
    match = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return match[1] if match else platform.machine()


def describe() -> dict[str, str]:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    settings = (f"{k}={v}" for k, v in os.environ.items() if k.startswith(("OMP_", "OPENBLAS_")))
    return {
        "processor": processor(),
        "cores": str(cores()),
        "memory": f"{memory / 1e9:.1f} GB",
        "system": platform.platform(),
        "load at the start": f"{os.getloadavg()[0]:.2f}",
        "environment": " ".join(sorted(settings)),
        "Python": platform.python_version(),
        "NumPy": np.__version__,
        "SciPy": scipy.__version__,
    }
