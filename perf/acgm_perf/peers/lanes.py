"""A peer's part in the rounds of one case: timed in full, capped, or estimated."""

import math
import statistics
from dataclasses import dataclass, field
from functools import partial

from ..common import Fault, Unavailable
from ..results import Record
from . import search
from .entrants import Theirs
from .search import Trial

# Multiples of the fastest peer's time on a linear model, past which another peer is...
STOPPED_BEHIND = 5  # ...stopped in its calibration,
DROPPED_BEHIND = 2  # ...and left out of further rounds.


@dataclass
class Lane:
    theirs: Theirs
    state: str = "measured"
    note: str = ""
    trial: Trial = field(default_factory=lambda: Trial(0, math.inf, None))
    seconds: list[float] = field(default_factory=list)
    sample_size: int = 0  # The iterations from which an estimate is made
    has_run: bool = False

    def give_up(self, error: Fault | Unavailable) -> None:
        """A peer that fails is a fault, since its absence would flatter acgm."""
        self.state = "fault" if isinstance(error, Fault) else "skipped"
        self.note, self.seconds = str(error), []

    def calibrate(self, cap: float, fastest: float) -> None:
        case = self.theirs.arena.problem.case
        try:
            guess = None
            if case.tiles > 1 and not (small := self.theirs.on_tile().calibrate(cap)).stopped:
                guess, expected = small.rung, small.seconds * case.tiles
                if expected > cap:
                    count = self.theirs.peer.ladder.settings[small.rung]
                    self.sample_size = max(3, round(count * cap / expected / 10))
                    self.state, self.trial = "estimate", small
                    self.note = f"extrapolated from {self.sample_size} iterations"
                    return
            limit = cap if case.is_image else min(cap, max(1, STOPPED_BEHIND * fastest))
            self.trial = self.theirs.calibrate(limit, guess)
            if self.trial.stopped:
                self.state, self.note = "bound", "stopped in its calibration, and not run again"
                self.seconds = [self.trial.seconds]
        except (Fault, Unavailable) as error:
            self.give_up(error)

    def estimate(self) -> float:
        """The line through the times of one iteration and of a few, at the tile's count."""
        count = self.theirs.peer.ladder.settings[self.trial.rung]
        (first, _), (few, error) = (self.theirs.run(n, 3600) for n in (1, self.sample_size))
        if error is None or few <= first:
            raise Fault("its iterations could not be timed")
        return first + (few - first) * (count - 1) / (self.sample_size - 1)

    def take_turn(self, cap: float, fastest: float) -> None:
        arena = self.theirs.arena
        behind = self.seconds and self.seconds[0] > max(0.5, DROPPED_BEHIND * fastest)
        if self.state in ("skipped", "fault") or (behind and not arena.problem.case.is_image):
            return
        # A calibration may be old, so a bound that decides the case is timed again, once.
        if self.state == "bound" and (self.has_run or behind):
            return
        self.has_run = True
        try:
            if self.state == "estimate":
                self.seconds.append(self.estimate())
                return
            known = self.trial.seconds
            limit = known if self.state == "bound" else 2 * max(cap, known)
            attempt = partial(self.theirs.attempt, limit)
            ladder = self.theirs.peer.ladder
            self.trial = search.accepted(attempt, ladder, arena.judge.accuracy, self.trial.rung)
            if self.trial.stopped:
                self.state, self.note, self.seconds = "bound", "stopped", []
            elif self.state == "bound":
                self.state, self.note, self.seconds = "measured", "", []
            self.seconds.append(self.trial.seconds)
        except (Fault, Unavailable) as error:
            self.give_up(error)

    def record(self, case_name: str) -> Record:
        peer = self.theirs.peer
        record = Record(f"{case_name}/{peer.name}", {}, self.state, self.note)
        if self.seconds:
            record.samples["seconds"] = self.seconds
            record.figures["seconds"] = statistics.median(self.seconds)
            record.figures[peer.ladder.unit] = peer.ladder.settings[self.trial.rung]
            if self.state == "measured" and self.trial.error is not None:
                record.figures["error"] = self.trial.error
        return record
