"""The cost of an iteration of `acgm fit`, of reading LIBSVM text, and the peak memory."""

import json
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse
import sklearn
from command import COMMAND, Array
from measure import peak_bytes, ratio_of, seconds_of
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

RANDOM = np.random.default_rng(0)
ITERATIONS = 40


def fit_command(data: Path, options: str) -> list[str]:
    return [str(COMMAND), "fit", str(data), "-o", str(data.with_name("m.json")), *options.split()]


def iteration_seconds(data: Path, options: str = "") -> float:
    """Backtracks included, and without the preparation."""
    trace = data.with_name("trace.csv")
    limit = f"--quiet --tol 0 --max-iter {ITERATIONS + 1} --trace {trace} {options}"
    subprocess.check_call(fit_command(data, limit))
    seconds = np.genfromtxt(trace, delimiter=",", names=True)["seconds"]
    return float(seconds[-1] - seconds[0]) / ITERATIONS


def numpy_seconds(matrix: Array) -> float:
    x = RANDOM.standard_normal(matrix.shape[1])
    seconds = seconds_of(lambda: [matrix.T @ (matrix @ x) for _ in range(ITERATIONS)])
    time.sleep(0.3)  # OpenBLAS's threads spin for a while after their last call.
    return seconds / ITERATIONS


def reading_seconds(data: Path) -> float:
    """The whole process but its solve, so also its start and the writing of the model."""
    start = time.perf_counter()
    report = json.loads(subprocess.check_output(fit_command(data, "--json --tol 0 --max-iter 1")))
    return time.perf_counter() - start - float(report["seconds"])


def targets_for(matrix: Array | scipy.sparse.csr_matrix) -> Array:
    """Noisy, from one column in 50."""
    x = RANDOM.standard_normal(matrix.shape[1]) * (RANDOM.random(matrix.shape[1]) < 0.02)
    exact: Array = matrix @ x
    return exact + float(exact.std()) * RANDOM.standard_normal(matrix.shape[0]) / 2


def write_dense(path: Path, rows: int, columns: int) -> Array:
    """Neighbouring columns are correlated, so that a run does not end within a few iterations."""
    matrix = RANDOM.standard_normal((rows, columns))
    matrix[:, 1:] += matrix[:, :-1].copy()
    np.save(path, np.column_stack([matrix, targets_for(matrix)]))
    return matrix


def write_sparse(path: Path, rows: int, columns: int, per_row: int) -> int:
    """Returns the bytes of a double and an int for each entry, and an offset for each row."""
    size = rows * per_row
    places = (np.repeat(np.arange(rows), per_row), RANDOM.integers(columns, size=size))
    matrix = scipy.sparse.csr_matrix((RANDOM.random(size).round(6) + 1, places))
    dump_svmlight_file(matrix, targets_for(matrix), str(path), zero_based=False)
    return int(12 * matrix.nnz + 8 * rows)


def memory(data: Path, matrix_bytes: int) -> None:
    for options in ("--tol 0 --max-iter 5", "--path 10 --path-ratio 0.01 --tol 1e-3"):
        peak = peak_bytes(fit_command(data, f"--quiet {options}"))
        print(f"  peak memory over the matrix's, with {options}: {peak / matrix_bytes:.2f}")


def dense(folder: Path) -> None:
    usual, large, by_columns = folder / "usual.npy", folder / "large.npy", folder / "columns.npy"
    matrix = write_dense(usual, 20_000, 2_000)
    np.save(by_columns, np.asfortranarray(np.load(usual)))
    ours = partial(iteration_seconds, usual)
    print("Dense least squares, 20,000 x 2,000")
    print("  iteration over A.T @ (A @ x):", ratio_of(ours, partial(numpy_seconds, matrix)))
    print("  column-major over row-major:", ratio_of(partial(iteration_seconds, by_columns), ours))
    memory(usual, matrix.nbytes)
    write_dense(large, 200_000, 2_000)
    print("  ten times the rows:", ratio_of(partial(iteration_seconds, large), ours))


def sparse(folder: Path) -> None:
    small, usual = folder / "small.svm", folder / "usual.svm"
    matrix_bytes = write_sparse(usual, 200_000, 20_000, 100)
    print("Sparse least squares, 200,000 x 20,000 with 100 entries a row")
    memory(usual, matrix_bytes)
    write_sparse(small, 20_000, 20_000, 100)
    growth = ratio_of(partial(iteration_seconds, usual), partial(iteration_seconds, small))
    print("  iteration over that on a tenth of the rows:", growth)
    theirs = partial(seconds_of, partial(load_svmlight_file, str(small)))
    print("  scikit-learn's reading of that tenth over ours:", end=" ")
    print(ratio_of(theirs, partial(reading_seconds, small)))


def main() -> None:
    subprocess.check_call([COMMAND, "info"])
    blas = np.show_config(mode="dicts")["Build Dependencies"]["blas"]
    print(f"NumPy {np.__version__} on {blas['name']}, scikit-learn {sklearn.__version__}")
    for part in (dense, sparse):
        with tempfile.TemporaryDirectory() as folder:
            part(Path(folder))


if __name__ == "__main__":
    main()
