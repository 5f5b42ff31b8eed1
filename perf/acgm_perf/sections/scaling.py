"""Strong and weak scaling over threads and ranks, on a fixed number of iterations."""

from collections.abc import Iterator
from functools import partial

from ..cases import Case, image_case, linear_case
from ..command import fixed
from ..common import Unavailable, median_ratio
from ..problem import load
from ..results import Job, Record
from .plan import Plan, check_agreement, figures, seconds


def workloads(kind: str, scale: float) -> dict[str, tuple[Case, int]]:
    """Cases with their iterations. Those for weak scaling are the share of one worker."""
    dense, sparse = (linear_case("lasso", data, 0.01, scale) for data in ("tall", "sparse"))
    if kind == "weak":
        return {
            "denoise": (image_case("denoise", 1024, scale), 100),
            "deblur": (image_case("deblur", 1024, scale), 50),
            "dense": (dense.resized(0.25), 30),
            "sparse": (sparse.resized(0.5), 50),
        }
    return {
        "denoise-256": (image_case("denoise", 256, scale), 500),
        "deblur-256": (image_case("deblur", 256, scale), 300),
        "denoise-4096": (image_case("denoise", 4096, scale), 20),
        "deblur-4096": (image_case("deblur", 4096, scale), 10),
        "dense": (dense, 30),
        "sparse": (sparse, 50),
    }


def scale_up(plan: Plan, kind: str, over: str, case: Case, steps: int, name: str) -> list[Record]:
    counts = plan.ranks if over == "ranks" else plan.threads
    commands = [plan.launched(n) if over == "ranks" else plan.process(n) for n in counts]
    if len(counts) < 2:
        raise Unavailable(f"there is only one number of {over} to try")
    weak = kind == "weak"
    problems = [load(case.resized(n)) for n in counts] if weak else [load(case)] * len(counts)
    options = fixed(min(steps, 10) if plan.quick else steps)
    reports = plan.alternate([(a, p, options) for a, p in zip(commands, problems, strict=True)])
    if not weak:
        check_agreement(reports)
    records = []
    for count, own in zip(counts, reports, strict=True):
        ratio = median_ratio(seconds(reports[0]), seconds(own))
        speedup = ratio * count / counts[0] if weak else ratio
        gain = {"speedup": speedup, "efficiency": speedup * counts[0] / count}
        found = {"workers": count, **figures(own), **gain}
        records.append(Record(f"{name}/{count}", found, samples={"seconds": seconds(own)}))
    return records


def jobs(plan: Plan) -> Iterator[Job]:
    for over in ("threads", "ranks"):
        for kind in ("strong", "weak"):
            for name, (case, steps) in workloads(kind, plan.scale).items():
                # Small images are there to fit one process's cache, and large ones are not quick.
                left_out = "256" if over == "ranks" else "4096" if plan.quick else None
                if left_out and name.endswith(left_out):
                    continue
                measure = partial(scale_up, plan, kind, over, case, steps)
                yield Job(f"scaling/{over}/{kind}/{name}", measure)
