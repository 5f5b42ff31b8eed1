"""Each kernel's bandwidth beside STREAM's, and the sparse products beside SciPy's."""

import json
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .. import cache
from ..cases import linear_case
from ..command import output_of
from ..common import Fault, median_ratio, program, seconds_of
from ..data.tables import table_of
from ..results import Job, Record
from .plan import Plan

UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}


def benchmark(plan: Plan, threads: int, *options: str) -> dict[str, tuple[float, float]]:
    """The median GB/s and seconds of each KERNEL/PRECISION/PLACE."""
    words = [str(program("acgm-perf-kernels")), "--benchmark_format=json", *options]
    words.append("--kokkos-disable-warnings")  # Kokkos 3 prints them among the JSON.
    text = output_of([*words, *(["--quick"] if plan.quick else [])], threads)
    runs = defaultdict(list)
    try:
        for run in json.loads(text)["benchmarks"]:
            if run.get("error_occurred"):
                raise Fault(f"{run['name']}: {run['error_message']}")
            if run.get("run_type") != "aggregate":
                name = "/".join(run["name"].split("/")[:3])
                time = run["real_time"] * UNITS[run["time_unit"]]
                runs[name].append((run["bytes_per_second"] / 1e9, time))
    except (ValueError, KeyError) as error:
        raise Fault(f"acgm-perf-kernels gave an unreadable report: {error!r}") from error
    if not runs:
        raise Fault("acgm-perf-kernels ran no benchmark")
    return {
        name: (statistics.median(r for r, _ in own), statistics.median(t for _, t in own))
        for name, own in runs.items()
    }


def bandwidth(plan: Plan, name: str) -> list[Record]:
    options = [f"--benchmark_repetitions={plan.repeats}"]
    most = max(plan.threads)
    one = benchmark(plan, 1, *options)
    every = benchmark(plan, most, *options) if most > 1 else one
    records = []
    for kernel, (rate, _) in every.items():
        stream = "stream/" + kernel.partition("/")[2]
        if stream not in every or not {stream, kernel} <= one.keys():
            raise Fault(f"{kernel} needs itself and {stream} at both numbers of threads")
        figures = {
            "threads": most,
            "GB_per_second": rate,
            "stream_GB_per_second": every[stream][0],
            "share": rate / every[stream][0],
            "one_thread_GB_per_second": one[kernel][0],
            "one_thread_share": one[kernel][0] / one[stream][0],
            "speedup": rate / one[kernel][0],
        }
        records.append(Record(f"{name}/{kernel}", figures))
    return records


def against_scipy(plan: Plan, name: str) -> list[Record]:
    table = table_of(linear_case("lasso", "sparse", 0.1, plan.scale))
    path = cache.case_file(f"{table.name}.csr", table.write_raw)
    matrix, adjoint = table.by_rows, table.by_rows.T
    x, y = (np.random.default_rng(0).standard_normal(size) for size in adjoint.shape)
    products: dict[str, Callable[[], object]] = {
        "sparse_product": lambda: matrix @ x,
        "sparse_adjoint": lambda: adjoint @ y,
    }
    records = []
    for kernel, product in products.items():
        key = f"{kernel}/double/file"
        ours, theirs = [], []
        for _ in range(plan.repeats):
            found = benchmark(plan, 1, "--matrix", str(path), f"--benchmark_filter=^{key}")
            if key not in found:
                raise Fault(f"acgm-perf-kernels did not run {key}")
            ours.append(found[key][1])
            theirs.append(statistics.median(seconds_of(product) for _ in range(51)))
        figures = {
            "seconds": statistics.median(ours),
            "scipy_seconds": statistics.median(theirs),
            "speedup": median_ratio(theirs, ours),
        }
        samples = {"seconds": ours, "scipy_seconds": theirs}
        records.append(Record(f"{name}/{kernel}", figures, samples=samples))
    return records


def jobs(plan: Plan) -> Iterator[Job]:
    yield Job("kernels/bandwidth", partial(bandwidth, plan))
    yield Job("kernels/scipy", partial(against_scipy, plan))
