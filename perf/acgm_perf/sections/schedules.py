"""The schedules against each other, on real problems and on oracles of a known cost."""

import re
from collections.abc import Iterator
from functools import partial

from .. import machine
from ..cases import Case, image_case, linear_case
from ..command import fixed, output_of
from ..common import Fault, median_ratio, program
from ..problem import load
from ..results import Job, Record
from .plan import Plan, check_agreement, figures, seconds

SCHEDULES = ("sequential", "speculative", "auto")
COSTS = ("wait", "serial", "parallel", "heat", "overhead")


def on_problem(plan: Plan, case: Case, L0: float, name: str) -> list[Record]:
    problem = load(case)
    # With a start and no restart, all schedules have the same iterates.
    options = f"{fixed(10 if plan.quick else 100)} --restart off --L0 {L0} --schedule"
    reports = plan.alternate([(plan.process(), problem, f"{options} {s}") for s in SCHEDULES])
    check_agreement(reports)
    return [
        Record(
            f"{name}/{schedule}",
            {**figures(own), "speedup": median_ratio(seconds(reports[0]), seconds(own))},
            samples={"seconds": seconds(own)},
        )
        for schedule, own in zip(SCHEDULES, reports, strict=True)
    ]


def oracle_report(cost: str) -> str:
    """Calls that wait need no core, so they get three lanes on any machine."""
    words = [str(program("acgm-perf-schedules")), "--kokkos-disable-warnings", cost]
    return output_of(words, 3 if cost == "wait" else machine.host_threads())


def on_oracle(cost: str, name: str) -> list[Record]:
    text = oracle_report(cost)
    keys = {"seconds": "seconds", "times faster": "speedup", "": "microseconds"}
    pattern = r"^  (\w+)(?:, (seconds|times faster)| for a round): ([\d.]+) \((.*)\)$"
    records = [
        Record(
            f"{name}/{what}" if unit else name,
            {keys[unit]: float(median)},
            note=f"{spread}; {text.splitlines()[0].partition(': ')[2]}",
        )
        for what, unit, median, spread in re.findall(pattern, text, re.MULTILINE)
    ]
    if not records:
        raise Fault(f"acgm-perf-schedules gave an unreadable report: {text[:200]!r}")
    return records


def jobs(plan: Plan) -> Iterator[Job]:
    problems = {
        "denoise": (image_case("denoise", 256, plan.scale), 8),
        "deblur": (image_case("deblur", 256, plan.scale), 2),
        # Columns of mean zero: with large means, only `auto` would step in another norm.
        "logistic": (linear_case("logistic", "wide", 0.01, plan.scale), 1),
    }
    for name, (case, L0) in problems.items():
        yield Job(f"schedules/{name}", partial(on_problem, plan, case, L0))
    for cost in ("overhead",) if plan.quick else COSTS:
        yield Job(f"schedules/oracle/{cost}", partial(on_oracle, cost))


def main() -> None:
    for cost in COSTS:
        print(oracle_report(cost), end="", flush=True)
