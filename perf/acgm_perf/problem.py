"""A case with its data loaded, and how the acgm command states it."""

import json
from pathlib import Path

import numpy as np

from . import cache
from .cases import HAAR_LEVELS, HAAR_WEIGHT, PATH_POINTS, PSF_SIGMA, PSF_SIZE, TV_WEIGHT, Case
from .common import Array
from .data.images import image_file
from .data.tables import Table, table_of


class ImageProblem:
    """An answer is the restored image."""

    output = "answer.npy"

    def __init__(self, case: Case) -> None:
        self.case = case
        self.file = image_file(case)
        self.b: Array = np.load(self.file)
        self.key = f"{case.model} {self.file.stem} {cache.digest(self.b[0].tobytes())}"

    def words(self, layout: str) -> list[str]:
        terms = f"--lambda {TV_WEIGHT} --huber 0"
        if self.case.model == "deblur":
            psf = f"gaussian:{PSF_SIZE}:{PSF_SIGMA}"
            terms = f"--lambda {HAAR_WEIGHT} --levels {HAAR_LEVELS} --psf {psf}"
        return [self.case.model, str(self.file), *terms.split()]

    def read(self, path: Path) -> Array:
        image: Array = np.load(path).astype(np.float64, copy=False)
        return image


class LinearProblem:
    """An answer has a column of coefficients for each l1."""

    output = "answer.json"

    def __init__(self, case: Case, table: Table) -> None:
        self.case = case
        self.table = table
        self.is_logistic = case.model == "logistic"
        self.b: Array = table.labels if self.is_logistic else table.targets
        slope_at_zero = self.b / (2 if self.is_logistic else 1) / self.b.size
        largest = float(np.abs(table.by_rows.T @ slope_at_zero).max())
        self.l1 = case.fraction * largest
        self.l2 = self.l1 if case.model == "enet" else 0.0
        self.l1s: Array = np.array([self.l1])
        if case.model == "path":
            self.l1s = np.geomspace(largest, self.l1, PATH_POINTS, dtype=np.float64)
        self.key = f"{case.name} {table.name} {cache.digest(self.b.tobytes())}"

    def words(self, layout: str) -> list[str]:
        terms = {
            "lasso": f"--l1 {self.l1!r}",
            "enet": f"--l1 {self.l1!r} --l2 {self.l2!r}",
            "logistic": f"--l1 {self.l1!r} --loss logistic",
            "path": f"--path {PATH_POINTS} --path-ratio {self.case.fraction}",
            "nnls": "--nonneg",
        }[self.case.model]
        kind = "labels" if self.is_logistic else "targets"
        targets = cache.array_file(f"{self.table.name}-{kind}", lambda: self.b)
        files = [str(self.table.file(layout)), "--target-file", str(targets)]
        base = ["--index-base", "1"] if self.table.is_sparse else []
        return ["fit", *files, *base, "--no-intercept", *terms.split()]

    def read(self, path: Path) -> Array:
        model = json.loads(path.read_text())
        x = np.array([point["coefficients"] for point in model.get("path", [model])], float).T
        # A LIBSVM file does not show empty columns at the end.
        missing = self.table.by_rows.shape[1] - x.shape[0] if self.table.is_sparse else 0
        return np.pad(x, ((0, missing), (0, 0)))


Problem = ImageProblem | LinearProblem


def load(case: Case) -> Problem:
    return ImageProblem(case) if case.is_image else LinearProblem(case, table_of(case))
