"""`acgm-perf defaults`: acgm's settings against its default, each stopping on its own gap."""

import statistics
from argparse import Namespace
from collections import defaultdict
from functools import partial

from .cases import Case, chosen_cases
from .command import Acgm, Refused, Report
from .common import BadUsage, Fault, median_ratio, settle
from .judge.verdict import Judge
from .markdown import number, table
from .problem import load
from .results import Job, Record, Results
from .sections.plan import seconds

SETTINGS = [
    *(f"--restart {rule}" for rule in ("off", "gradient", "function")),
    *(f"--r-u {factor}" for factor in (1.5, 3)),
    *(f"--r-d {factor}" for factor in (0.8, 0.9, 0.98)),
    *(f"--gap-interval {interval}" for interval in (1, 5, 20)),
    *(f"--method {method}" for method in ("greedy-fista", "pogm", "fista")),
]
TOLERANCES = {"linear": 1e-6, "denoise": 1e-4, "deblur": 0.5}
DEFAULT = "default"


def measure(options: Namespace, case: Case, name: str) -> list[Record]:
    problem, tolerance = load(case), TOLERANCES[case.family]
    judge = Judge(problem, min(tolerance, 1e-2))
    acgm = Acgm(options.threads, arguments=options.acgm_args)
    runs: dict[str, list[Report]] = {setting: [] for setting in (DEFAULT, *options.setting)}
    ended: dict[str, tuple[str, str]] = {}
    for _ in range(options.repeats):
        for setting, own in runs.items():
            if setting in ended:
                continue
            words = f"--tol {tolerance}"
            if setting != DEFAULT:
                limit = max(1, options.patience * runs[DEFAULT][0].seconds)
                words += f" --max-seconds {limit} {setting}"
            try:
                settle()
                report, answer = acgm.solve(problem, words)
                if report.status == "converged":
                    judge.check_claim(answer, tolerance)
                    own.append(report)
                elif setting == DEFAULT:
                    raise Fault(f"the default's status is {report.status}")
                else:
                    own[:] = [report]
                    ended[setting] = "bound", report.status
            except Fault as error:
                if setting == DEFAULT:
                    raise
                own.clear()
                ended[setting] = "skipped" if isinstance(error, Refused) else "fault", str(error)

    def figures(own: list[Report]) -> dict[str, float]:
        steps = [[max(1, run.iterations) for run in side] for side in (own, runs[DEFAULT])]
        return {
            "seconds": statistics.median(seconds(own)),
            "iterations": statistics.median(run.iterations for run in own),
            "ratio": median_ratio(seconds(own), seconds(runs[DEFAULT])),
            "iteration_ratio": median_ratio(*steps),
        }

    return [
        Record(
            f"{name}: {setting}",
            figures(own) if own else {},
            *ended.get(setting, ("measured", "")),
            samples={"seconds": seconds(own)},
        )
        for setting, own in runs.items()
    ]


def jobs(options: Namespace) -> list[Job]:
    options.setting = options.setting or SETTINGS
    cases = chosen_cases(options.only, options.scale)
    cases = [case for case in cases if options.large or case.data != "4096"]
    if not cases:
        raise BadUsage("images of 4096 pixels a side need --large")
    return [Job(f"defaults/{case.name}", partial(measure, options, case)) for case in cases]


def mean_and_worst(records: list[Record], key: str) -> list[str]:
    if not records:
        return ["", ""]
    state = "bound" if any(record.state == "bound" for record in records) else ""
    worst = max(records, key=lambda record: record.figures[key])
    case = worst.name.partition("/")[2].partition(":")[0]
    mean = statistics.geometric_mean(record.figures[key] for record in records)
    return [number(mean, state), f"{number(worst.figures[key], worst.state)} ({case})"]


def overview(results: Results) -> str:
    by_setting = defaultdict(list)
    for record in results.records:
        if (setting := record.name.partition(": ")[2]) not in ("", DEFAULT):
            by_setting[setting].append(record)
    rows = []
    for setting, records in by_setting.items():
        ran = [record for record in records if record.figures]
        cells = [*mean_and_worst(ran, "ratio"), *mean_and_worst(ran, "iteration_ratio")]
        rows.append([f"`{setting}`", f"{len(ran)} of {len(records)}", *cells])
    header = ["Setting", "Cases", "Time", "at worst", "Iterations", "at worst"]
    meaning = "Geometric means of the ratio to the default: below 1 is better. `>` marks a bound.\n"
    return meaning + "\n" + table(header, rows)
