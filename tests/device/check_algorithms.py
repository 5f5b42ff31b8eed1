"""Usage: check_algorithms.py GPU_ACGM HOST_ACGM
Checks that each kind of fit takes the host's way on a GPU: to the same objective, in at most 1.2
times the iterations and the trials. A trial takes the same products on both."""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from emulation import table, write_libsvm, write_npy

MOST_RATIO = 1.2
GROUPS = ",".join(str(j // 4) for j in range(200))
FITS = {
    "a path on the whole Gram matrix": "tall.npy --path 5",
    "working sets with Gram matrices": "wide.npy --l1 0.1",
    "working sets with copies": "wide-classes.npy --loss logistic --l1 0.05",
    "sparse working sets": "wide.svm --l1 0.05",
    "the group lasso": f"wide.npy --group-lasso 0.15 --groups {GROUPS}",
    "the Hessian's norm": "classes.npy --loss logistic --l1 1e-3",
    "the Hessian's norm, by columns": "counts.npy --loss poisson --l2 1e-3 --no-intercept",
    "whitened least squares": "tall.npy",
    "whitened classes, in single precision": "classes.npy --loss logistic --precision single",
    "whitened sparse columns beside others": "wide.svm --l1 0.05 --block 1:3 l1=0",
    "many unpenalised columns": "many.npy",
    "signs": "many.npy --nonneg",
    "Tweedie's loss": "counts.npy --loss tweedie --l1 1e-2",
    "several classes": "grades.npy --loss multinomial --l1 0.02 --standardize",
    "free coefficients of several classes": "grades.npy --loss multinomial",
    "Huber's loss in a ball": "tall.npy --loss huber --l1-ball 1",
}


def write_inputs():
    write_npy(Path("tall.npy"), table(2500, 20, "real", 0.95))
    write_npy(Path("classes.npy"), table(5000, 20, "classes", 0.95))
    write_npy(Path("counts.npy"), table(5000, 20, "counts", 0.95), "F")
    write_npy(Path("grades.npy"), table(300, 6, "grades", 0.5))
    write_npy(Path("many.npy"), table(300, 40, "real", 0.3))
    write_npy(Path("wide.npy"), table(100, 200, "real", 0.5))
    write_npy(Path("wide-classes.npy"), table(100, 200, "classes", 0.5), "F")
    write_libsvm(Path("wide.svm"), table(100, 200, "real", density=0.3))


def fit(acgm, words):
    command = [acgm, "fit", *words.split(), "-o", "model.json", "--json", "--quiet"]
    report = json.loads(subprocess.check_output(command))
    assert report["certified"], report
    return report["objective"], report["iterations"], report["iterations"] + report["backtracks"]


def main(gpu, host):
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        for kind, words in FITS.items():
            (objective, *counts), (expected, *limits) = fit(gpu, words), fit(host, words)
            holds = math.isclose(objective, expected, rel_tol=1e-4 if "single" in words else 2e-6)
            holds &= all(a <= MOST_RATIO * b for a, b in zip(counts, limits, strict=True))
            print(f"{'ok' if holds else 'FAILED'}: {kind}: {counts} against {limits}")
            failures += not holds
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(os.path.abspath, sys.argv[1:])))
