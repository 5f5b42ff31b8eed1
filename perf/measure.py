"""Times, peak memory, and ratios between them."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

ROUNDS = 7


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peak_bytes(words: list[str]) -> int:
    """Measured from a fresh interpreter, since a child starts with its parent's peak."""
    script = (
        "import resource, subprocess, sys; subprocess.check_call(sys.argv[1:]);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-c", script, *words]))


def ratio_of(first: Callable[[], float], second: Callable[[], float]) -> str:
    """Runs the two in turn. Each returns its seconds, and the ratio is first over second."""
    pairs = [(first(), second()) for _ in range(ROUNDS)]
    ratios = [a / b for a, b in pairs]
    medians = [f"{1e3 * statistics.median(times):.4g} ms" for times in zip(*pairs, strict=True)]
    return (
        f"{' over '.join(medians)} = {statistics.median(ratios):.2f} "
        f"({min(ratios):.2f} to {max(ratios):.2f})"
    )
