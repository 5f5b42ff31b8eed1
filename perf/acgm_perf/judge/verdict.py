"""The one measure of accuracy: the relative distance of an objective from a certified optimum."""

import math

import numpy as np

from .. import cache
from ..command import Acgm, Report
from ..common import Array, Fault, say
from ..problem import ImageProblem, LinearProblem, Problem
from . import imaging, linear

SLACK = 0.1  # The share of an accuracy by which a bound may fall short of the optimum


def objectives(problem: Problem, answer: Array) -> Array:
    if isinstance(problem, LinearProblem):
        if answer.shape != (problem.table.by_rows.shape[1], problem.l1s.size):
            raise Fault(f"the coefficients have the wrong shape, {answer.shape}")
        return linear.objectives(problem, answer)
    if answer.shape != problem.b.shape:
        raise Fault(f"the image has the wrong shape, {answer.shape}")
    denoising = problem.case.model == "denoise"
    objective = imaging.denoise_objective if denoising else imaging.deblur_objective
    return np.array([objective(answer, problem.b)])


def certify(problem: Problem, gap: float) -> tuple[Array, float]:
    """Lower bounds, and their gap. acgm proposes a minimiser, but nothing that it says is used."""
    say(f"  certifying the optimum of {problem.case.name} to {gap:g}, once")
    for tolerance in (gap / 2, gap / 100, gap / 1e4):
        _, answer = Acgm().solve(problem, f"--tol {tolerance:g} --max-iter 1000000")
        upper = objectives(problem, answer)
        if isinstance(problem, LinearProblem):
            lower = linear.bounds(problem, answer)
        elif problem.case.model == "deblur":
            lower = np.array([imaging.deblur_bound(answer, problem.b)])
        else:
            lower = np.array([imaging.denoise_bound(problem.b, float(upper[0]), gap)])
        reached = float(np.max((upper - lower) / np.abs(lower)))
        if reached <= gap:
            return lower, reached
    raise Fault(f"acgm's best answer has a duality gap of {reached:.2g}, and {gap:g} is needed")


def lower_bounds(problem: Problem, gap: float) -> Array:
    case = problem.case
    if case.model == "deblur" and case.tiles > 1:
        # The tile's dual point, mirrored, is feasible for the whole image.
        return case.tiles * lower_bounds(ImageProblem(case.tile), gap)
    entry = cache.Entry("optima", problem.key)
    known = entry.load()
    if known is None or known["gap"] > gap:
        lower, reached = certify(problem, gap)
        known = {"lower": lower.tolist(), "gap": reached}
        entry.save(known)
    return np.array(known["lower"])


class Judge:
    def __init__(self, problem: Problem, accuracy: float) -> None:
        self.problem = problem
        self.accuracy = accuracy
        self.lower = lower_bounds(problem, SLACK * accuracy)

    def error(self, answer: Array) -> float:
        """At least (F - F*) / F*. For a path, that of its worst point."""
        errors = objectives(self.problem, answer) / self.lower - 1
        if errors.min() < -1e-10:
            raise Fault("an answer lies below the certified bound, so the judge is wrong")
        return float(errors.max()) if np.isfinite(errors).all() else math.inf

    def check_claim(self, answer: Array, tolerance: float) -> float:
        """For an answer that is said to be within `tolerance` times its objective."""
        error = self.error(answer)
        if error > tolerance / (1 - tolerance) + SLACK * self.accuracy:
            raise Fault(f"converged to {tolerance:g}, but is {error:.3g} from the optimum")
        return error


def check_objective(problem: Problem, report: Report, answer: Array) -> None:
    actual = float(objectives(problem, answer)[-1])
    if not math.isclose(actual, report.objective, rel_tol=1e-8):
        raise Fault(f"the answer's objective is {actual!r}, but acgm says {report.objective!r}")
