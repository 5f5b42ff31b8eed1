"""Hands each command of acgm-perf to its module."""

import importlib
import shlex
import signal
import sys
from argparse import Namespace
from pathlib import Path

from . import compare, defaults, report, run
from .cases import chosen_cases
from .common import BadUsage, Fault, Unavailable, say
from .options import parse
from .peers import contest
from .problem import load
from .results import Results
from .sections import schedules

MEASURING = {"run": run.jobs, "peers": contest.jobs, "defaults": defaults.jobs}


def measure(options: Namespace) -> int:
    jobs = MEASURING[options.command](options)
    if options.list:
        print("\n".join(job.name for job in jobs))
        return 0
    folder = options.output or Path(f"acgm-perf-{options.command}")
    kept = {k: v for k, v in vars(options).items() if k not in ("command", "list", "output")}
    results = Results.start(options.command, {**kept, "only": options.only.pattern})
    if options.command == "peers":
        results.machine.update(contest.software(options))
    folder.mkdir(parents=True, exist_ok=True)
    try:
        results.gather(jobs, folder)
    finally:
        print(report.write(results, folder), end="")
        say(f"The report is {folder / 'report.md'}")
    failed, skipped = results.count("fault"), results.count("skipped")
    print(f"{len(results.records) - failed - skipped} passed, {failed} failed, {skipped} skipped")
    return 1 if failed else 0


def list_cases(options: Namespace) -> None:
    for case in chosen_cases(options.only, options.scale):
        try:
            print(f"{case.name}: acgm {shlex.join(load(case).words('rows'))}", flush=True)
        except Unavailable as error:
            print(f"{case.name}: {error}")


def dispatch(options: Namespace) -> int:
    if options.command in MEASURING:
        return measure(options)
    if options.command == "compare":
        compare.main(options.first, options.second)
    elif options.command == "report":
        print(report.write(Results.load(options.results), options.results.parent), end="")
    elif options.command == "cases":
        list_cases(options)
    elif options.command == "schedules":
        schedules.main()
    elif options.command != "setup":  # The shell script has done that by now.
        try:
            study = importlib.import_module(f".studies.{options.command}", __package__)
        except ModuleNotFoundError as error:
            raise Unavailable(f"{options.command} needs the Python package {error.name}") from error
        study.main(**{name: value for name, value in vars(options).items() if name != "command"})
    return 0


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # A batch system's time limit
    try:
        return dispatch(parse(sys.argv[1:]))
    except (BadUsage, Fault, Unavailable, OSError) as error:
        say(f"acgm-perf: {error}")
        return 2 if isinstance(error, BadUsage) else 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
