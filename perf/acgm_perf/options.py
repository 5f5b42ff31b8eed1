"""The command line of acgm-perf."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

STUDIES = {
    "imaging": "deblurring against the same algorithm in NumPy, and memory in image-sized arrays",
    "linear_models": "the cost of an iteration of fit, of reading text, and its memory",
    "glm_peers": "Gamma, Tweedie and multinomial fits against scikit-learn, glum and adelie",
    "paths": "paths and cross-validation against adelie, glum and scikit-learn",
    "busy": "the default threads against one, beside other processes",
    "restore": "restore against scikit-image, its memory, and convolution against SciPy",
    "restore_quality": "the PSNR that restore gives with no option but the PSF",
    "deblur_quality": "image quality against deblur's tolerance",
    "paper": "the paper's figures, drawn into the current folder",
    "schedules": "the schedules on oracles of a known cost",
    "vectorisation": "GCC's report on the kernels; only in a checkout",
}


def up_to(limit: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < float(text) <= limit:
            raise ArgumentTypeError(f"{text} is not above 0 and at most {limit:g}")
        return float(text)

    return number


def count(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError(f"{text} is below 1")
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(part) for part in text.split(",")})


def pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise ArgumentTypeError(f"'{text}' is no regular expression: {error}") from error


def parser() -> ArgumentParser:
    top = ArgumentParser(prog="acgm-perf", description="See docs/perf-suite.md.")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def shrinkable(own: ArgumentParser, default: float | None = 1) -> ArgumentParser:
        own.add_argument("--scale", type=up_to(1), default=default, help="shrinks each side [1]")
        return own

    def measuring(name: str, summary: str, quick: bool = False) -> Callable[..., object]:
        add = shrinkable(command(name, summary), None if quick else 1).add_argument
        add("--only", type=pattern, default="", metavar="PATTERN", help="a regular expression")
        add("--list", action="store_true", help="name the jobs, and run none")
        add("-o", "--output", type=Path, metavar="FOLDER", help=f"[acgm-perf-{name}]")
        add("--repeats", type=count, default=None if quick else 3, metavar="N", help="rounds [3]")
        add("--acgm-args", default="", metavar="WORDS", help="more options for acgm")
        return add

    seconds = {"type": up_to(1e6), "metavar": "SECONDS"}
    add = measuring("run", "kernels, solves, scaling, ranks and schedules", quick=True)
    add("--quick", action="store_true", help="tiny cases, to check the answers")
    add("--cap", **seconds, default=60, help="stops a solve [60]")
    add("--threads", type=counts, metavar="N,N", help="for scaling [1, 2, 4, ... all]")
    add("--ranks", type=counts, metavar="N,N", help="for scaling [1, 2, 4, ... cores]")
    add("--launcher", default="mpirun -n {ranks}", metavar="WORDS", help="[mpirun -n {ranks}]")

    add = measuring("peers", "time to an accuracy, against other solvers")
    add("--cap", **seconds, default=30, help="stops a peer, and a case's further rounds [30]")
    add("--threads", type=count, metavar="N", help="for all solvers [all]")
    accuracy = {"type": up_to(0.1), "metavar": "X"}
    add("--accuracy", **accuracy, default=1e-6, help="for linear models [1e-6]")
    add("--denoise-accuracy", **accuracy, default=1e-4, help="[1e-4]")
    add("--deblur-accuracy", **accuracy, default=1e-2, help="[1e-2]")
    add("--cached", action="store_true", help="run only acgm, against the peers' last times")
    add("--acgm-layout", choices=("rows", "columns"), default="rows", help="of dense data [rows]")

    add = measuring("defaults", "acgm's settings against its default")
    add("--setting", action="append", metavar="WORDS", help="repeatable; replaces the usual list")
    add("--large", action="store_true", help="include the images of 4096 pixels a side")
    add("--threads", type=count, metavar="N", help="[all]")
    add("--patience", type=up_to(math.inf), default=4, help="times the default's time [4]")

    compare = command("compare", "two results.json files against each other")
    compare.add_argument("first", type=Path, metavar="A.json")
    compare.add_argument("second", type=Path, metavar="B.json")
    report = command("report", "writes the report beside a results.json again")
    report.add_argument("results", type=Path, metavar="results.json")
    cases = shrinkable(command("cases", "writes the fixed cases' files, and prints acgm's words"))
    cases.add_argument("--only", type=pattern, default="", metavar="PATTERN")
    command("setup", "installs Python's packages at their current releases")
    for name, summary in STUDIES.items():
        study = command(name, summary)
        if name in ("imaging", "linear_models", "glm_peers", "paths", "busy", "restore"):
            shrinkable(study)
        if name == "paths":
            study.add_argument("--only", type=pattern, default="", metavar="PATTERN")
            study.add_argument("--plot", type=Path, metavar="FILE.png", help="draws the ratios")
        if name in ("paths", "busy"):
            study.add_argument("--repeats", type=count, default=5, metavar="N", help="rounds [5]")
    return top


def parse(words: list[str]) -> Namespace:
    """argparse would take a value such as --no-working-sets for an option of its own."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in ("--acgm-args", "--setting"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return parser().parse_args(joined)
