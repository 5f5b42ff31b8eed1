"""`acgm-perf run`: which jobs there are, and at what size."""

from argparse import Namespace

from . import machine
from .common import BadUsage
from .results import Job
from .sections import kernels, ranks, scaling, schedules, solves
from .sections.plan import Plan

QUICK_SCALE = 1 / 32


def doublings(most: int) -> list[int]:
    return sorted({1 << power for power in range(most.bit_length())} | {most})


def jobs(options: Namespace) -> list[Job]:
    """Also fills in the options whose defaults depend on the mode and the machine."""
    if "{ranks}" not in options.launcher:
        raise BadUsage("--launcher must hold {ranks}")
    most = 2 if options.quick else 1 << 30
    options.scale = options.scale or (QUICK_SCALE if options.quick else 1)
    options.repeats = options.repeats or (1 if options.quick else 3)
    options.threads = options.threads or doublings(min(most, machine.host_threads()))
    options.ranks = options.ranks or doublings(min(most, machine.cores()))
    plan = Plan(
        options.quick,
        options.scale,
        options.repeats,
        options.cap,
        options.threads,
        options.ranks,
        options.launcher,
        options.acgm_args,
    )
    every = [
        job for part in (kernels, solves, scaling, ranks, schedules) for job in part.jobs(plan)
    ]
    chosen = [job for job in every if options.only.search(job.name)]
    if not chosen:
        raise BadUsage(f"no job matches '{options.only.pattern}'; --list names them")
    return chosen
