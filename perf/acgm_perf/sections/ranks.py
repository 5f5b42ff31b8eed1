"""Two ranks of one thread against one process of two, in time and in memory."""

from collections.abc import Iterator
from functools import partial

from .. import machine
from ..cases import Case, image_case, linear_case
from ..command import fixed
from ..common import Fault, Unavailable, median_ratio
from ..problem import load
from ..results import Job, Record
from .plan import Plan, check_agreement, figures, seconds

TO_THE_GAP = "--tol 1e-6"


def against_threads(plan: Plan, case: Case, options: str, name: str) -> list[Record]:
    commands = [plan.process(2), plan.launched(2)]
    if machine.host_threads() < 2 or max(plan.ranks) < 2:
        raise Unavailable("it needs two host threads and two ranks")
    problem = load(case)
    threads, ranks = plan.alternate([(acgm, problem, options) for acgm in commands])
    if options == TO_THE_GAP and any(run.status != "converged" for run in threads + ranks):
        raise Fault("a run did not converge")
    check_agreement([threads, ranks], 2e-6)
    alone = figures(threads)
    peaks = [max(sorted(run.peak_bytes)[i] for run in ranks) / 1e6 for i in (0, 1)]
    walls = [[run.wall_seconds for run in own] for own in (ranks, threads)]
    shared = {
        **figures(ranks),
        "lesser_peak_MB": peaks[0],
        "time_ratio": median_ratio(seconds(ranks), seconds(threads)),
        "wall_ratio": median_ratio(*walls),
        "peak_ratio": peaks[1] / alone["peak_MB"],
    }
    return [
        Record(f"{name}/two-threads", alone, samples={"seconds": seconds(threads)}),
        Record(f"{name}/two-ranks", shared, samples={"seconds": seconds(ranks)}),
    ]


def jobs(plan: Plan) -> Iterator[Job]:
    dense, sparse = (linear_case("lasso", data, 0.01, plan.scale) for data in ("tall", "sparse"))
    gigabyte, long = dense.resized(3.125), sparse.resized(5)
    workloads = {
        "dense/30-iterations": (gigabyte, fixed(30)),
        "dense/to-1e-06": (gigabyte, TO_THE_GAP),
        "sparse/20-iterations": (long, fixed(20)),
        "sparse/to-1e-06": (long, TO_THE_GAP),
        "denoise-4096/40-iterations": (image_case("denoise", 4096, plan.scale), fixed(40)),
    }
    for name, (case, options) in workloads.items():
        yield Job(f"ranks/{name}", partial(against_threads, plan, case, options))
