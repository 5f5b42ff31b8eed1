"""A matrix with its targets, in each layout and file format that a solver wants."""

from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import scipy.sparse

from .. import cache
from ..cases import Case
from ..common import Array, Matrix, Shape
from .real import READERS
from .synthetic import GENERATORS


class Table:
    def __init__(self, name: str, by_rows: Matrix, targets: Array) -> None:
        self.name = name
        self.by_rows = by_rows
        self.targets = targets
        self.labels = np.where(targets > 0, 1.0, -1.0)
        self.is_sparse: bool = scipy.sparse.issparse(by_rows)

    @cached_property
    def by_columns(self) -> Matrix:
        return self.by_rows.tocsc() if self.is_sparse else np.asfortranarray(self.by_rows)

    def file(self, layout: str = "rows") -> Path:
        if self.is_sparse:
            return cache.case_file(f"{self.name}.svm", self.write_libsvm)
        if layout == "columns":
            return cache.array_file(f"{self.name}-columns", lambda: self.by_columns)
        return cache.array_file(self.name, lambda: self.by_rows)

    def write_libsvm(self, path: Path) -> None:
        matrix = self.by_rows
        with path.open("w") as file:
            for i, target in enumerate(self.targets.tolist()):
                row = slice(matrix.indptr[i], matrix.indptr[i + 1])
                places, values = (matrix.indices[row] + 1).tolist(), matrix.data[row].tolist()
                print(target, " ".join(map("{}:{}".format, places, values)), file=file)

    def write_raw(self, path: Path) -> None:
        """What acgm-perf-kernels --matrix reads."""
        matrix = self.by_rows
        with path.open("wb") as file:
            np.array([*matrix.shape, matrix.nnz], "<i8").tofile(file)
            for part, dtype in (("indptr", "<i8"), ("indices", "<i4"), ("data", "<f8")):
                getattr(matrix, part).astype(dtype).tofile(file)


@lru_cache(maxsize=1)
def load(data: str, shape: Shape) -> Table:
    name = data if data in READERS else f"{data}-{shape[0]}x{shape[1]}"
    folder = cache.folder("cases")
    dense, sparse = folder / f"{name}.npy", folder / f"{name}.npz"
    targets = folder / f"{name}-targets.npy"
    if not (targets.exists() and (dense.exists() or sparse.exists())):
        matrix, b = READERS[data]() if data in READERS else GENERATORS[data](shape)
        if scipy.sparse.issparse(matrix):
            cache.write_whole(sparse, lambda path: scipy.sparse.save_npz(path, matrix, False))
        else:
            cache.write_whole(dense, lambda path: np.save(path, np.ascontiguousarray(matrix)))
        cache.write_whole(targets, lambda path: np.save(path, b))
    else:
        matrix = np.load(dense) if dense.exists() else scipy.sparse.load_npz(sparse)
    return Table(name, matrix, np.load(targets))


def table_of(case: Case) -> Table:
    return load(case.data, case.shape)
