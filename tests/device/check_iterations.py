"""Usage: check_iterations.py ACGM
Checks what an iteration costs on a GPU: its launches, its waits, and its use of sectors.

That cost is the difference between a short run and a longer one."""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

from emulation import functors_in, read_profile, table, write_libsvm, write_npy

STEPS = 2
LEAST_SHARE = 0.8
WAITS = {"squared": 1, "logistic": 2}  # Without an intercept.
HOT_BYTES = 1 << 18  # In a launch. Below that, the last steps of a reduction would dominate.


def profile_of(acgm, words, iterations):
    path = Path("profile")
    path.unlink(missing_ok=True)
    fixed = f"--tol 0 --restart off --json --max-iter {iterations}"
    settings = {
        "CUDA_EMULATOR_PROFILE": str(path),
        "CUDA_EMULATOR_SECTORS": "1",
        "CUDA_EMULATOR_BLOCK_THREADS": "1024",  # As on a GPU.
    }
    run = subprocess.run(
        [acgm, *words.split(), *fixed.split()], env=os.environ | settings, capture_output=True
    )
    assert run.stdout, run.stderr.decode()
    report = json.loads(run.stdout)
    assert (report["iterations"], report["backtracks"]) == (iterations, 0), report
    return read_profile(path)


def check(acgm, words, most_launches, most_waits):
    """Prints the cost, and returns whether it is within the limits."""
    early_waits, early = profile_of(acgm, words, 1)
    waits, late = profile_of(acgm, words, 1 + STEPS)
    costs = {name: cost - early.get(name, Counter()) for name, cost in late.items()}
    launches = sum(cost["launches"] for cost in costs.values()) / STEPS
    waits = (waits - early_waits) / STEPS
    # The sparse product is that of Kokkos Kernels, and gathers by its nature.
    shares = [
        (cost["used"] / cost["touched"], functors_in(name))
        for name, cost in costs.items()
        if functors_in(name) and cost["touched"] > HOT_BYTES * cost["launches"] > 0
    ]
    share, worst = min(shares)
    holds = launches <= most_launches and waits <= most_waits and share >= LEAST_SHARE
    print(f"{'ok' if holds else 'FAILED'}: {words}")
    print(f"    {launches:g} launches, {waits:g} waits, at least {share:.0%} of sectors in {worst}")
    return holds


def cases():
    """Writes the inputs of each case, and yields its arguments and limits."""
    for (rows, columns), order in product(((50001, 7), (2001, 50), (50, 2001), (6, 50001)), "CF"):
        name = f"{rows}x{columns}{order}.npy"
        write_npy(Path(name), table(rows, columns, "classes"), order)
        for loss, precision in product(("squared", "logistic"), ("double", "single")):
            fit = f"fit {name} -o model.json --l1 0.01 --loss {loss} --precision {precision}"
            # This bounds the curvature. Far above it, a step would be lost in single precision's
            # rounding, and its descent test would take one more sum.
            fit += f" --L0 {2 * columns}"
            yield f"{fit} --no-intercept", 7, WAITS[loss]
            if loss == "squared":
                yield fit, 7, 2
    for (rows, columns), order in product(((10001, 7), (50, 2001)), "CF"):
        write_npy(Path("grades.npy"), table(rows, columns, "grades"), order)
        fit = f"fit grades.npy -o model.json --l1 0.01 --loss multinomial --L0 {2 * columns}"
        yield fit, math.inf, math.inf  # The search for the intercepts varies in length.
    write_libsvm(Path("sparse.svm"), table(30000, 10, "classes", density=0.3))
    for loss in ("squared", "logistic"):
        fit = f"fit sparse.svm -o model.json --l1 0.01 --loss {loss} --L0 20"
        yield f"{fit} --no-intercept", 5, WAITS[loss]
    generator = random.Random(1)
    for width in (1024, 1021):  # The second leaves the rows of an image unaligned.
        name = f"{width}.npy"
        write_npy(Path(name), [[generator.random() for _ in range(width)] for _ in range(72)])
        for precision in ("double", "single"):
            yield f"denoise {name} -o out.npy --precision {precision} --L0 1e6", 2, 2
            yield f"deblur {name} -o out.npy --precision {precision} --L0 1e6", 12, 5
    # Single precision makes the worse use of sectors.
    yield "restore 1024.npy -o out.npy --precision single --L0 1e6", 6, 6


def main(acgm):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        results = [check(acgm, *case) for case in cases()]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main(os.path.abspath(sys.argv[1])))
