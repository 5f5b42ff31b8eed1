"""acgm on one problem: how it is run, judged and calibrated."""

import importlib.util
from functools import partial

from .. import cache
from ..command import Acgm
from ..common import Fault, program, settle
from . import search
from .entrants import Arena
from .isolation import timed
from .peer import ITERATIONS, TOLERANCES
from .search import Trial

PLENTY = 100_000
DAY = 86_400


def uses_package(arguments: str) -> bool:
    """Only the command takes --acgm-args."""
    return not arguments and importlib.util.find_spec("acgm") is not None


class Ours:
    def __init__(self, arena: Arena, command: Acgm) -> None:
        self.arena = arena
        self.command = command
        self.ladder = ITERATIONS if arena.problem.case.is_image else TOLERANCES
        self.solve, self.binary = None, program("acgm")
        if uses_package(command.arguments):
            from . import package

            self.solve = package.prepare(arena.problem, command.layout)
            self.binary = package.BINARY

    def run(self, tol: float, max_iter: int = PLENTY, rung: int = 0) -> Trial:
        if self.solve is None:
            settle()
            options = f"--tol {tol} --max-iter {max_iter}"
            report, answer = self.command.solve(self.arena.problem, options)
            seconds, iterations = report.seconds, report.iterations
        elif done := timed(partial(self.solve, tol, max_iter), self.arena.threads, DAY):
            seconds, (answer, iterations) = done
        else:
            raise Fault("acgm did not end within a day")
        return Trial(rung, seconds, self.arena.judge.error(answer), iterations)

    def attempt(self, rung: int) -> Trial:
        setting = self.ladder.settings[rung]
        if self.ladder is ITERATIONS:
            return self.run(0, int(setting), rung)
        return self.run(min(setting, 0.9), rung=rung)

    def calibrate(self) -> int:
        """A large image starts from its tile's count, and is never tried with fewer iterations."""
        if self.arena.problem.case.tiles > 1:
            return Ours(self.arena.tile, self.command).calibrate()
        build = cache.digest(self.binary.read_bytes())
        entry = self.arena.entry("settings", "acgm", self.command.arguments, self.command.layout)
        known = entry.load() or {"build": None, "rung": None}
        if known["build"] != build:
            accuracy = self.arena.judge.accuracy
            trial = search.cheapest(self.attempt, self.ladder, accuracy, known["rung"])
            known = {"build": build, "rung": trial.rung}
            entry.save(known)
        return int(known["rung"])
