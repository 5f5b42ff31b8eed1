"""The cost of an iteration of `acgm fit`, of reading LIBSVM text, and the peak memory."""

from functools import partial
from pathlib import Path

import numpy as np
import sklearn
from sklearn.datasets import load_svmlight_file

from .. import cache, machine
from ..cases import Case
from ..command import Acgm, Report, fixed
from ..common import Array, seconds_of, settle
from ..data.tables import Table, table_of
from .tools import ratio_of, traced

ITERATIONS = 40


def fit(table: Table, options: str, layout: str = "rows") -> Report:
    """Least squares with an intercept."""
    targets = cache.array_file(f"{table.name}-targets", lambda: table.targets)
    with cache.scratch() as folder:
        files = [table.file(layout), "--target-file", targets, "-o", folder / "model.json"]
        return Acgm(arguments=options).execute(["fit", *map(str, files)], folder)


def iteration_seconds(table: Table, layout: str = "rows") -> float:
    """Backtracks included, and without the preparation."""
    settle()
    seconds = traced(lambda trace: fit(table, f"{fixed(ITERATIONS + 1)} {trace}", layout))[
        "seconds"
    ]
    return float(seconds[-1] - seconds[0]) / ITERATIONS


def numpy_seconds(matrix: Array) -> float:
    x = np.random.default_rng(0).standard_normal(matrix.shape[1])
    return seconds_of(lambda: [matrix.T @ (matrix @ x) for _ in range(ITERATIONS)]) / ITERATIONS


def reading_seconds(table: Table) -> float:
    """The whole process but its solve, so also its start and the writing of the model."""
    report = fit(table, fixed(1))
    return report.wall_seconds - report.seconds


def sklearn_reading_seconds(path: Path) -> float:
    return seconds_of(lambda: load_svmlight_file(str(path)))


def memory(table: Table, matrix_bytes: int) -> None:
    for options in (fixed(5), "--path 10 --path-ratio 0.01 --tol 1e-3"):
        share = fit(table, options).peak_bytes[0] / matrix_bytes
        print(
            f"  peak memory over the matrix's {matrix_bytes / 1e6:.0f} MB, {options}: {share:.2f}"
        )


def dense(scale: float) -> None:
    # The generator of correlated columns, so that a run does not end within a few iterations
    case = Case("lasso", "wide", (20_000, 2_000), scale=scale)
    table = table_of(case)
    ours = partial(iteration_seconds, table)
    print("Dense least squares, {:,} x {:,}".format(*case.shape))
    print("  iteration over A.T @ (A @ x):", ratio_of(ours, partial(numpy_seconds, table.by_rows)))
    print("  column-major over row-major:", ratio_of(partial(ours, "columns"), ours))
    memory(table, table.by_rows.nbytes)
    large = table_of(case.resized(10))
    print("  ten times the rows:", ratio_of(partial(iteration_seconds, large), ours))


def sparse(scale: float) -> None:
    case = Case("lasso", "sparse", (200_000, 20_000), scale=scale)
    table, small = table_of(case), table_of(case.resized(0.1))
    entries = table.by_rows.nnz
    print("Sparse least squares, {:,} x {:,}".format(*case.shape), f"with {entries:,} entries")
    memory(table, 12 * entries + 8 * case.shape[0])
    growth = ratio_of(partial(iteration_seconds, table), partial(iteration_seconds, small))
    print("  iteration over that on a tenth of the rows:", growth)
    reading = ratio_of(
        partial(sklearn_reading_seconds, small.file()), partial(reading_seconds, small)
    )
    print("  scikit-learn's reading of that tenth over ours:", reading)


def main(scale: float) -> None:
    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    print(f"acgm on {machine.build()['backend']}")
    print(f"NumPy {np.__version__} on {blas['name']}, scikit-learn {sklearn.__version__}")
    dense(scale)
    sparse(scale)
