"""Finds the cheapest setting of a solver that the judge accepts."""

from collections.abc import Callable
from dataclasses import dataclass

from ..common import Fault
from .peer import Ladder


@dataclass
class Trial:
    rung: int  # The setting's place on its ladder
    seconds: float
    error: float | None  # None if it was stopped after that time
    iterations: int | None = None

    @property
    def stopped(self) -> bool:
        return self.error is None

    def rejected(self, accuracy: float) -> bool:
        return self.error is not None and self.error > accuracy


def cheapest(
    attempt: Callable[[int], Trial], ladder: Ladder, accuracy: float, guess: int | None
) -> Trial:
    """A trial that was not rejected, while the one below it was.

    If it was stopped, its time is a bound: no cheaper setting will do.
    """
    top = len(ladder.settings) - 1
    rung, stride = (ladder.first, ladder.stride) if guess is None else (guess, 1)
    low, best = -1, None
    while True:
        trial = attempt(rung)
        if not trial.rejected(accuracy):
            best = trial
        elif rung == top:
            raise Fault(f"its error is still {trial.error:.2g} at its tightest setting")
        else:
            low = rung
        if best is None:
            rung = min(top, low + stride)
        elif best.rung == low + 1:
            return best
        elif low < 0 and not best.stopped:
            rung = max(0, best.rung - stride)
        else:
            rung = (low + best.rung) // 2
        stride = min(2 * stride, 2 * ladder.stride)


def accepted(attempt: Callable[[int], Trial], ladder: Ladder, accuracy: float, rung: int) -> Trial:
    """The first from `rung` up. Threads and random orders let a calibrated setting fall short."""
    for higher in range(rung, len(ladder.settings)):
        if not (trial := attempt(higher)).rejected(accuracy):
            return trial
    raise Fault("even its tightest setting is rejected")
