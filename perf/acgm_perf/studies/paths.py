"""Whole paths and their cross-validation, against adelie, glum and scikit-learn."""

import math
import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

import acgm

from .. import machine, markdown, plots
from ..common import Array, Fault, median_ratio, say
from ..peers.isolation import timed
from ..peers.peer import TOLERANCES
from ..peers.search import Trial, cheapest
from .path_cases import FOLDS, Case, Models, cases
from .path_peers import Peer, peers

ACCURACY = 1e-6
CAP = 60.0  # Seconds, for a peer's path
ROUNDS_CAP = 8.0  # No round starts after so many seconds on one thread.
PATIENCE = 1.5  # A peer is stopped at this many times the fastest one's time.
FIRST_RUNG = 16


@dataclass
class Rival:
    name: str
    solve: Peer
    trial: Trial

    @property
    def tolerance(self) -> float:
        return TOLERANCES.settings[self.trial.rung]


@dataclass
class Row:
    case: str
    rival: str
    seconds: list[float]  # acgm's, on the path and with cross-validation
    ratios: list[float]
    is_bound: bool


def with_acgm(case: Case, tol: float | None = None, cv: Array | None = None) -> Models:
    groups = np.arange(case.X.shape[1] * case.targets.shape[1]) // case.group_size
    penalty = acgm.Penalty(function="group-lasso", groups=groups) if case.group_size > 1 else None
    over = "amount" if penalty else "l1"
    path = acgm.fit_path(
        case.X, case.y, case.loss, penalty, strengths=case.strengths, over=over, cv=cv, tol=tol
    )
    if not path.certified.all():
        raise Fault("a point of acgm's path has no certificate")
    x = path.coefficients.reshape(len(path.strengths), -1, case.X.shape[1])
    return x.transpose(0, 2, 1), path.intercepts.reshape(len(x), -1)


def by_columns(case: Case, left_out: int | None = None) -> Case:
    rows = case.folds != left_out
    return Case(case.model, np.asfortranarray(case.X[rows]), case.y[rows])


def fastest_rival(case: Case, error_of: Callable[[Models], float]) -> Rival:
    """On one thread, each at the loosest tolerance that the judge accepts."""
    own = by_columns(case)

    def attempt(solve: Peer, limit: float, rung: int) -> Trial:
        work = partial(solve, own, case.strengths, TOLERANCES.settings[rung], 1)
        outcome = timed(work, 1, limit)
        if outcome is None:
            return Trial(rung, limit, None)
        return Trial(rung, outcome[0], error_of(outcome[1]))

    rivals: list[Rival] = []
    for name, solve in peers(case).items():
        limit = min([CAP, *(PATIENCE * rival.trial.seconds for rival in rivals)])
        try:
            trial = cheapest(partial(attempt, solve, limit), TOLERANCES, ACCURACY, FIRST_RUNG)
        except Fault as fault:
            say(f"  {name}: {fault}")
            continue
        rivals.append(Rival(name, solve, trial))
        bound = "over " if trial.stopped else ""
        say(f"  {name}: {bound}{trial.seconds:.3g} s at a tolerance of {rivals[-1].tolerance:.2g}")
    if not rivals:
        raise Fault("no peer reaches the accuracy")
    return min(rivals, key=lambda rival: rival.trial.seconds)


def seconds_on(threads: int, work: Callable[[], object], limit: float) -> float:
    outcome = timed(lambda: work() and None, threads, limit)
    return outcome[0] if outcome else limit


def contest(
    case: Case, rival: Rival, is_validated: bool, counts: list[int], rounds: int
) -> list[tuple[float, float]]:
    """For each count of threads, acgm's seconds and the ratio. The peer may use fewer threads."""
    parts = [by_columns(case, fold) for fold in [None, *range(FOLDS if is_validated else 0)]]

    def theirs(threads: int) -> list[Models]:
        return [rival.solve(part, case.strengths, rival.tolerance, threads) for part in parts]

    ours = partial(with_acgm, case, cv=case.folds if is_validated else None)
    own: dict[int, list[float]] = {threads: [] for threads in counts}
    other: dict[int, list[float]] = {threads: [] for threads in counts}
    for _ in range(rounds):
        best = CAP * len(parts)
        for threads in counts:
            own[threads].append(seconds_on(threads, ours, 100 * CAP))
            best = min(best, seconds_on(threads, partial(theirs, threads), best))
            other[threads].append(best)
        if sum(own[1]) + sum(other[1]) > ROUNDS_CAP:
            break
    return [(statistics.median(own[n]), median_ratio(other[n], own[n])) for n in counts]


def compare(name: str, case: Case, counts: list[int], rounds: int) -> list[Row]:
    say("{}, {:,} x {:,}".format(name, *case.X.shape))
    optima = case.objectives(with_acgm(case, 1e-9))

    def error_of(models: Models) -> float:
        return float(np.nan_to_num(case.objectives(models) / optima - 1, nan=math.inf).max())

    if error_of(with_acgm(case)) > ACCURACY:
        raise Fault(f"acgm's answer to {name} is not within its tolerance")
    rival = fastest_rival(case, error_of)
    tasks = [contest(case, rival, is_validated, counts, rounds) for is_validated in (False, True)]
    return [
        Row(name, rival.name, [path[0], cv[0]], [path[1], cv[1]], rival.trial.stopped)
        for path, cv in zip(*tasks, strict=True)
    ]


def report(threads: int, rows: list[Row]) -> None:
    def cells(row: Row) -> list[str]:
        state = "bound" if row.is_bound else "measured"
        ratios = [markdown.number(ratio, state) for ratio in row.ratios]
        return [row.case, row.rival, *map(markdown.number, row.seconds), *ratios]

    ratios = [ratio for row in rows for ratio in row.ratios]
    mean = statistics.geometric_mean(ratios)
    print(f"\nThreads: {threads}. The geometric mean is {mean:.2f}, the worst {min(ratios):.2f}.\n")
    header = ["Case", "Fastest peer", "acgm's path, s", "With folds, s", "Ratio", "With folds"]
    print(markdown.table(header, map(cells, rows)), end="")


def main(scale: float, only: re.Pattern[str], repeats: int, plot: Path | None) -> None:
    counts = sorted({1, machine.cores()})
    chosen = {name: make for name, make in cases(scale).items() if only.search(name)}
    rows = [compare(name, make(), counts, repeats) for name, make in chosen.items()]
    by_threads = dict(zip(counts, zip(*rows, strict=True), strict=False))
    for threads, own in by_threads.items():
        report(threads, list(own))
    if plot:
        panels = {
            f"{threads} thread{'s' * (threads > 1)}": {row.case: row.ratios for row in own}
            for threads, own in by_threads.items()
        }
        plots.path_ratios(panels, plot)
