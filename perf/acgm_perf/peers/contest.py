"""`acgm-perf peers`: the rounds of each case, in which acgm and the peers take turns."""

import math
import statistics
import time
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from importlib import metadata

from .. import machine
from ..cases import Case, chosen_cases
from ..command import Acgm
from ..common import Fault, Unavailable, median_ratio, say
from ..judge.verdict import SLACK, Judge
from ..markdown import number
from ..problem import load
from ..results import Job, Record
from . import search
from .entrants import Arena, Theirs, peers_for
from .lanes import Lane
from .ours import Ours, uses_package
from .search import Trial

PACKAGES = (
    "scikit-image pyproximal pylops sporco scikit-learn skglm celer liblinear-multicore numba"
)


def calibrated_lanes(arena: Arena, cap: float) -> list[Lane]:
    lanes = [Lane(Theirs(arena, peer)) for peer in peers_for(arena.problem, arena.threads)]
    fastest = math.inf
    for lane in lanes:
        lane.calibrate(cap, fastest)
        if lane.state == "measured":
            fastest = min(fastest, lane.trial.seconds)
    return lanes


def on_own_gap(ours: Ours) -> Trial:
    accuracy = ours.arena.judge.accuracy
    trial = ours.run(accuracy)
    if trial.rejected(accuracy / (1 - accuracy) + SLACK * accuracy):
        raise Fault(f"acgm ended {trial.error:.3g} from the optimum at a tolerance of {accuracy:g}")
    return trial


def our_record(name: str, trials: list[Trial], setting: dict[str, float]) -> Record:
    times, last = [trial.seconds for trial in trials], trials[-1]
    found = {"iterations": last.iterations or 0, "error": last.error or 0, **setting}
    return Record(name, {"seconds": statistics.median(times), **found}, samples={"seconds": times})


def contest(options: Namespace, case: Case, name: str) -> list[Record]:
    accuracy = getattr(options, f"{case.model}_accuracy", options.accuracy)
    arena = Arena(Judge(load(case), accuracy), options.threads)
    last_times = arena.entry("peer-times")
    if options.cached and last_times.load() is None:
        raise Unavailable("no times of the peers are cached; run once without --cached")
    acgm = Acgm(options.threads, arguments=options.acgm_args, layout=options.acgm_layout)
    ours = Ours(arena, acgm)
    rung = ours.calibrate()
    lanes = [] if options.cached else calibrated_lanes(arena, options.cap)

    judged: list[Trial] = []
    certified: list[Trial] = []
    start = time.perf_counter()
    while not judged or (
        len(judged) < options.repeats and time.perf_counter() - start < options.cap
    ):
        judged.append(search.accepted(ours.attempt, ours.ladder, accuracy, rung))
        rung = judged[-1].rung
        if case.model != "deblur":  # Its gap lags ten times the iterations behind its error.
            certified.append(on_own_gap(ours))
        fastest = min((lane.seconds[0] for lane in lanes if lane.seconds), default=math.inf)
        for lane in lanes:
            lane.take_turn(options.cap, fastest)

    if options.cached:
        theirs = [Record(**record) for record in last_times.load()]
    else:
        theirs = [lane.record(name) for lane in lanes]
        last_times.save([asdict(record) for record in theirs])
    records = [our_record(f"{name}/acgm", judged, {ours.ladder.unit: ours.ladder.settings[rung]})]
    if certified:
        records.append(
            our_record(f"{name}/acgm on its own gap", certified, {"tolerance": accuracy})
        )
    for record in theirs:
        for key, own in zip(("ratio", "own_gap_ratio"), records, strict=False):
            if record.state == "measured" and not options.cached:
                record.figures[key] = median_ratio(
                    record.samples["seconds"], own.samples["seconds"]
                )
            elif record.figures:
                record.figures[key] = record.figures["seconds"] / own.figures["seconds"]
        if options.cached:
            record.note = "; ".join(filter(None, [record.note, "cached, not side by side"]))
    for record in records + theirs:
        time_taken = number(record.figures.get("seconds"), record.state)
        say(f"  {record.name.rpartition('/')[2]:34}{time_taken:>10} s  {record.note}")
    return records + theirs


def software(options: Namespace) -> dict[str, str]:
    """How acgm is called, the peers' versions, and the kernels that their BLAS chose."""
    found = {"acgm": "the Python package" if uses_package(options.acgm_args) else "the command"}
    for package in PACKAGES.split():
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "not installed"
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        return {**found, "BLAS": "unknown without threadpoolctl"}
    libraries = (pool for pool in threadpool_info() if pool["user_api"] == "blas")
    kernels = {f"{p['internal_api']} {p['version']} {p.get('architecture', '')}" for p in libraries}
    return {**found, "BLAS": ", ".join(sorted(kernels))}


def jobs(options: Namespace) -> list[Job]:
    on_host = machine.build()["backend"].startswith(("OpenMP", "Threads", "Serial"))
    options.threads = options.threads or (machine.host_threads() if on_host else machine.cores())
    cases = chosen_cases(options.only, options.scale)
    return [Job(f"peers/{case.name}", partial(contest, options, case)) for case in cases]
