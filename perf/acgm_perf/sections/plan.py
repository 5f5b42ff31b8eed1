"""What the sections of a run share."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .. import machine
from ..command import Acgm, Report
from ..common import Fault, Unavailable, settle
from ..judge.verdict import check_objective
from ..problem import Problem


@dataclass(frozen=True)
class Plan:
    quick: bool
    scale: float
    repeats: int
    cap: float
    threads: list[int]
    ranks: list[int]
    launcher: str
    arguments: str

    def process(self, threads: int | None = None) -> Acgm:
        return Acgm(threads, arguments=self.arguments)

    def launched(self, ranks: int) -> Acgm:
        """Ranks of one thread each."""
        if not machine.has_mpi():
            raise Unavailable("this build has no MPI")
        return Acgm(1, ranks, self.launcher, self.arguments)

    def alternate(self, runs: Sequence[tuple[Acgm, Problem, str]]) -> list[list[Report]]:
        """Does the runs in turn, for all rounds, and holds each answer to its stated objective."""
        reports: list[list[Report]] = [[] for _ in runs]
        for _ in range(self.repeats):
            for own, (acgm, problem, options) in zip(reports, runs, strict=True):
                if not self.quick:
                    settle()
                report, answer = acgm.solve(problem, options)
                check_objective(problem, report, answer)
                own.append(report)
        return reports


def check_agreement(reports: Sequence[Sequence[Report]], tolerance: float = 1e-6) -> None:
    """For runs that differ only in how the work is shared out."""
    values = [report.objective for own in reports for report in own]
    if not math.isclose(min(values), max(values), rel_tol=tolerance):
        raise Fault(f"the objectives should agree, but span {min(values)!r} to {max(values)!r}")


def seconds(reports: Sequence[Report]) -> list[float]:
    return [report.seconds for report in reports]


def figures(reports: Sequence[Report]) -> dict[str, float]:
    return {
        "seconds": statistics.median(seconds(reports)),
        "wall_seconds": statistics.median(report.wall_seconds for report in reports),
        "iterations": statistics.median(report.iterations for report in reports),
        "peak_MB": max(max(report.peak_bytes) for report in reports) / 1e6,
    }
