"""Reads the emulator's profiles, and writes the inputs of the checks beside this file."""

import array
import math
import random
import re
import subprocess
from collections import Counter, defaultdict

FIELDS = ("launches", "instructions", "used", "touched")


def read_profile(path):
    """The waits, and a Counter of FIELDS for each kernel, by its demangled name."""
    waits = 0
    kernels = defaultdict(Counter)
    for line in path.read_text().splitlines():
        kind, *words = line.split()
        if kind == "waits":
            waits += int(words[0])
        else:
            kernels[words[-1]].update(dict(zip(FIELDS, map(int, words[:-1]), strict=True)))
    # Without the option, c++filt leaves long names as they are.
    names = subprocess.check_output(
        ["c++filt", "--no-recurse-limit"], input="\n".join(kernels), text=True
    )
    return waits, dict(zip(names.splitlines(), kernels.values(), strict=True))


def functors_in(name):
    """The library's functors in a kernel's name, without their scalar types and launch shapes."""
    if re.search("ViewValueFunctor|ViewCopy", name):  # Kokkos's own, for a View of the type.
        return ""
    found = re.findall(r"acgm::detail::(?:kernels|penalties|losses)::(\w+)", name)
    return " ".join(dict.fromkeys(found))


def write_npy(path, rows, order="C"):
    lines = rows if order == "C" else zip(*rows, strict=True)
    shape = (len(rows), len(rows[0]))
    header = str({"descr": "<f8", "fortran_order": order == "F", "shape": shape})
    values = array.array("d", (value for line in lines for value in line))
    path.write_bytes(b"\x93NUMPY\1\0v\0" + f"{header:117}\n".encode() + values.tobytes())


def write_libsvm(path, rows):
    def line(row):
        return f"{row[-1]} " + " ".join(f"{j}:{x}" for j, x in enumerate(row[:-1], 1) if x)

    path.write_text("".join(line(row) + "\n" for row in rows))


def table(rows, columns, targets, correlation=0.0, density=1.0):
    """Rows of normal entries, and then a target: "real", "classes", "grades" or "counts"."""
    generator = random.Random(1)
    made = []
    for _ in range(rows):
        row = [generator.gauss(0, 1)]
        while len(row) < columns:
            row.append(generator.gauss(correlation * row[-1], math.sqrt(1 - correlation**2)))
        row = [x if generator.random() < density else 0 for x in row]
        z = row[0] - row[3] + 0.5 * row[-1] + generator.gauss(0, 1)
        kinds = {"real": z, "classes": int(z > 0), "grades": (z > -1) + (z > 1)}
        made.append([*row, (kinds | {"counts": int(math.exp(z / 2))})[targets]])
    return made
