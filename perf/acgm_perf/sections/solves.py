"""Time to a relative gap, and peak memory, at three sizes."""

from collections.abc import Iterator
from functools import partial

from ..cases import Case, image_case, linear_case
from ..command import Report
from ..common import Fault, settle
from ..judge.verdict import Judge, check_objective
from ..problem import load
from ..results import Job, Record
from .plan import Plan, figures, seconds

GAPS = (1e-4, 1e-6)
MODELS = (("lasso", "tall"), ("enet", "wide"), ("lasso", "sparse"), ("logistic", "sparse"))


def sized_cases(scale: float) -> Iterator[tuple[str, Case]]:
    for model in ("denoise", "deblur"):
        usual = image_case(model, 1024, scale)
        yield f"{model}/small", usual.tile
        yield f"{model}/usual", usual
        yield f"{model}/tenfold", usual.resized(4, 2.5)
    for model, data in MODELS:
        usual = linear_case(model, data, 0.01, scale)
        for size, factor in (("small", 0.1), ("usual", 1), ("tenfold", 10)):
            case = usual.resized(1, factor) if data == "wide" else usual.resized(factor)
            yield f"{model}-{data}/{size}", case
    yield "path-wide/small", linear_case("path", "wide", 0.01, scale).resized(1, 0.1)
    yield "nnls-tall/small", linear_case("nnls", "tall", 0, scale).resized(0.1, 0.1)


def solve(plan: Plan, case: Case, gap: float, certified: bool, name: str) -> list[Record]:
    problem = load(case)
    judge = Judge(problem, gap) if certified else None
    limit = "" if plan.quick else f"--max-seconds {plan.cap}"
    reports: list[Report] = []
    errors = []
    while len(reports) < plan.repeats and sum(seconds(reports)) < plan.cap:
        if not plan.quick:
            settle()
        report, answer = plan.process().solve(problem, f"--tol {gap} --max-iter 1000000 {limit}")
        if report.status == "time-limit":
            return [Record(name, figures([report]), "bound", "stopped at the cap")]
        if report.status != "converged":
            raise Fault(f"the status is {report.status}")
        check_objective(problem, report, answer)
        if judge:
            errors.append(judge.check_claim(answer, gap))
        reports.append(report)
    found = {**figures(reports), **({"error": max(errors)} if errors else {})}
    shape = "{} x {}".format(*case.shape)
    return [Record(name, found, note=shape, samples={"seconds": seconds(reports)})]


def jobs(plan: Plan) -> Iterator[Job]:
    for name, case in sized_cases(plan.scale):
        small = name.endswith("small")
        if plan.quick and (name.endswith("tenfold") or name == "deblur/usual"):
            continue
        for gap in GAPS[-1:] if plan.quick and not small else GAPS:
            measure = partial(solve, plan, case, gap, small or plan.quick)
            yield Job(f"solves/{name}/{gap:.0e}", measure)
