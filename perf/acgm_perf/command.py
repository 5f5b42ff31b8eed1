"""Runs the acgm command, alone or as several ranks."""

import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from . import cache
from .common import Array, Fault, program
from .problem import Problem

STOPPED_EARLY = 3


class Refused(Fault):
    """Exit status 2: the program does not take these options or this input."""


@dataclass
class Report:
    """What --json gave, and what the processes took as a whole."""

    status: str
    iterations: int
    objective: float
    seconds: float
    wall_seconds: float
    peak_bytes: list[int]  # One for each rank


def output_of(
    words: Sequence[str | Path], threads: int | None = None, statuses: Sequence[int] = (0,)
) -> str:
    environment = {**os.environ, **({"OMP_NUM_THREADS": str(threads)} if threads else {})}
    try:
        done = subprocess.run(
            words, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
    except OSError as error:
        raise Fault(f"{words[0]}: {error.strerror}") from error
    if done.returncode not in statuses:
        message = " ".join((done.stderr or done.stdout).split())
        if len(message) > 400:  # mpirun names the cause first, and a traceback last.
            message = f"{message[:200]} ... {message[-200:]}"
        raise (Refused if done.returncode == 2 else Fault)(f"status {done.returncode}: {message}")
    return done.stdout


def fixed(iterations: int) -> str:
    return f"--tol 0 --max-iter {iterations}"


@dataclass(frozen=True)
class Acgm:
    threads: int | None = None
    ranks: int = 0  # With 0 there is no launcher.
    launcher: str = ""
    arguments: str = ""
    layout: str = "rows"

    def execute(self, words: Sequence[str], folder: Path) -> Report:
        """The folder must be new."""
        launcher = self.launcher.replace("{ranks}", str(self.ranks))
        launcher = launcher.replace("{threads}", str(self.threads or 1)) if self.ranks else ""
        meter = [sys.executable, "-I", "-S", str(Path(__file__).with_name("peak.py")), str(folder)]
        command = [str(program("acgm")), *words, "--json", *shlex.split(self.arguments)]
        start = time.perf_counter()
        text = output_of(
            [*shlex.split(launcher), *meter, *command], self.threads, (0, STOPPED_EARLY)
        )
        wall = time.perf_counter() - start
        try:
            report = json.loads(text)
        except ValueError as error:
            raise Fault(f"--json gave something other than one object: {text[:200]!r}") from error
        peaks = [int(path.read_text()) for path in sorted(folder.glob("*.peak"))]
        if self.ranks and len(peaks) != self.ranks:
            raise Fault(f"the launcher ran {len(peaks)} processes for {self.ranks} ranks")
        return Report(
            report["status"],
            report["iterations"],
            report["objective"],
            report["seconds"],
            wall,
            peaks,
        )

    def solve(self, problem: Problem, options: str) -> tuple[Report, Array]:
        with cache.scratch() as folder:
            output = folder / problem.output
            words = [*problem.words(self.layout), "-o", str(output), *shlex.split(options)]
            return self.execute(words, folder), problem.read(output)
