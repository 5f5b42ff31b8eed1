"""Reads GCC's vectorisation report for the kernels of the fused steppers.

Exits with status 1 if a kernel that should be vectorised is not.
"""

import json
import linecache
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from ..common import ROOT, BadUsage, program

BUILD = program("acgm").parent.parent

SCALARS = ("double", "float")
LATTICES = [f"{scalar}, {axes}" for scalar in SCALARS for axes in (2, 3)]

KERNELS = {
    "problems/imaging/denoise/stepper.cpp": [
        *(f"DualStep<{lattice}, {channels}>" for lattice in LATTICES for channels in (1, 3)),
        *(f"Divergence<{lattice}>" for lattice in LATTICES),
    ],
    "problems/imaging/denoise/problem.cpp": [
        f"DenoiseGap<{lattice}, {channels}>" for lattice in LATTICES for channels in (1, 3)
    ],
    "problems/imaging/deblur/blur.cpp": [f"Convolution<{scalar}>" for scalar in SCALARS],
    "problems/imaging/deblur/stepper.cpp": [
        f"{name}<{scalar}>" for name in ("Shrink", "BlurAndTest") for scalar in SCALARS
    ],
    "problems/imaging/deblur/haar.cpp": [
        f"Haar{name}<{scalar}>" for name in ("Analysis", "Synthesis") for scalar in SCALARS
    ],
}


def report_of(source: str) -> str:
    """Compiles the file as the build does, with the report switched on."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    entry = next(entry for entry in entries if Path(entry["file"]).resolve() == ROOT / source)
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report"
        words = shlex.split(entry["command"])
        words[words.index("-o") + 1] = str(Path(folder) / "object")
        subprocess.check_call([*words, f"-fdump-tree-vect-optimized={report}"], cwd=BUILD)
        return subprocess.check_output(["c++filt"], input=report.read_text(), text=True)


def vector_bytes(report: str, kernel: str) -> int:
    """The widest vectors in the kernel's own loops, or zero."""
    widths = [0]
    for function in report.split("\n;; Function ")[1:]:
        if f"::{kernel}" not in function.partition("\n")[0]:
            continue
        pattern = r"^(.+):(\d+):\d+: optimized: loop vectorized using (\d+) byte"
        for path, line, width in re.findall(pattern, function, re.MULTILINE):
            source = linecache.getline(path, int(line))
            is_own = ROOT / "problems" in Path(path).resolve().parents or "add_terms" in source
            # A loop reported at the pragma itself only sets up or adds up the partial sums.
            if is_own and "ACGM_SIMD" not in source:
                widths.append(int(width))
    return max(widths)


def main() -> None:
    if not (BUILD / "compile_commands.json").exists():
        raise BadUsage("vectorisation reads a build tree: use perf/run in a checkout")
    missed = False
    for source, kernels in KERNELS.items():
        report = report_of(source)
        for kernel in kernels:
            width = vector_bytes(report, kernel)
            print(f"{kernel:28}{f'{width}-byte vectors' if width else 'NOT VECTORISED'}")
            missed |= width == 0
    sys.exit(1 if missed else 0)
