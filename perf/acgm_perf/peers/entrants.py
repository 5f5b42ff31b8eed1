"""A peer on one problem: how it is run, judged and calibrated."""

import warnings
from dataclasses import asdict, dataclass
from functools import cached_property, partial

from .. import cache, machine
from ..common import Fault, Unavailable
from ..data.synthetic import GENERATORS
from ..data.tables import Table
from ..judge.verdict import Judge
from ..problem import ImageProblem, LinearProblem, Problem
from . import imaging, logistic, search, squared
from .isolation import timed
from .peer import Peer, Solve
from .search import Trial


@dataclass(frozen=True)
class Arena:
    judge: Judge
    threads: int

    @property
    def problem(self) -> Problem:
        return self.judge.problem

    @cached_property
    def tile(self) -> "Arena":
        return Arena(Judge(ImageProblem(self.problem.case.tile), self.judge.accuracy), self.threads)

    def entry(self, kind: str, *key: object) -> cache.Entry:
        where = machine.processor(), self.threads
        return cache.Entry(kind, self.problem.key, self.judge.accuracy, *where, *key)


def peers_for(problem: Problem, threads: int) -> list[Peer]:
    if isinstance(problem, ImageProblem):
        return imaging.peers(problem)
    return logistic.peers(problem, threads) if problem.is_logistic else squared.peers(problem)


class Theirs:
    def __init__(self, arena: Arena, peer: Peer) -> None:
        self.arena = arena
        self.peer = peer

    @cached_property
    def solve(self) -> Solve:
        try:
            if self.peer.compiles and isinstance(self.arena.problem, LinearProblem):
                self.warm_up(self.arena.problem)
            return self.peer.prepare()
        except ImportError as error:
            raise Unavailable(f"it cannot be imported: {error}") from error
        except Exception as error:
            raise Fault(f"{type(error).__name__}: {error}") from error

    def warm_up(self, problem: LinearProblem) -> None:
        """In this process, on a tiny problem of the same types, so that each fork has the code."""
        data = "sparse" if problem.table.is_sparse else "tall"
        tiny = LinearProblem(problem.case, Table("tiny", *GENERATORS[data]((200, 40))))
        twin = next(p for p in peers_for(tiny, self.arena.threads) if p.name == self.peer.name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            twin.prepare()(1e-8)

    def run(self, setting: float, limit: float) -> tuple[float, float | None]:
        done = timed(partial(self.solve, setting), self.arena.threads, limit)
        return (limit, None) if done is None else (done[0], self.arena.judge.error(done[1]))

    def attempt(self, limit: float, rung: int) -> Trial:
        return Trial(rung, *self.run(self.peer.ladder.settings[rung], limit))

    @property
    def entry(self) -> cache.Entry:
        return self.arena.entry("settings", self.peer.name, self.peer.version)

    def calibrate(self, limit: float, guess: int | None = None) -> Trial:
        """A bound from the cache serves unless it is far below the present limit."""
        if known := self.entry.load():
            trial = Trial(**known)
            if not trial.stopped or trial.seconds >= 0.7 * limit:
                return trial
            guess = trial.rung
        hint = cache.Entry("hints", self.peer.name, self.arena.problem.case.model)
        guess = hint.load() if guess is None else guess
        attempt = partial(self.attempt, limit)
        trial = search.cheapest(attempt, self.peer.ladder, self.arena.judge.accuracy, guess)
        self.entry.save(asdict(trial))
        if not trial.stopped:
            hint.save(trial.rung)
        return trial

    def on_tile(self) -> "Theirs":
        arena = self.arena.tile
        twin = next(p for p in peers_for(arena.problem, arena.threads) if p.name == self.peer.name)
        return Theirs(arena, twin)
