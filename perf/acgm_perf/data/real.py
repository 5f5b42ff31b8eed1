"""Real tables, from Debian's packages and from the samples that scikit-learn ships too."""

import gzip
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ..common import SAMPLES, Array, Matrix, Unavailable
from .synthetic import tf_idf

COMPUTING = ("computers", "debian", "knghtbrd", "linux", "linuxcookie", "perl")


def packaged(path: str, package: str) -> Path:
    if not Path(path).exists():
        raise Unavailable(f"it needs Debian's package {package}")
    return Path(path)


def fashion() -> tuple[Matrix, Array]:
    """Fashion-MNIST's T-shirts against its shirts, by centred pixels."""

    def read(name: str, header: int) -> Array:
        path = f"/usr/share/datasets/fashion-mnist/train-{name}-ubyte.gz"
        content = gzip.decompress(packaged(path, "dataset-fashion-mnist").read_bytes())
        return np.frombuffer(content, np.uint8, offset=header).astype(np.float64)

    labels = read("labels-idx1", 8)
    kept = np.isin(labels, (0, 6))
    pixels = read("images-idx3", 16).reshape(labels.size, -1)[kept] / 255
    return pixels - pixels.mean(axis=0), np.where(labels[kept] == 6, 1.0, -1.0)


def fortunes() -> tuple[Matrix, Array]:
    """Whether a fortune cookie comes from a file about computing, by its words."""
    folder = packaged("/usr/share/games/fortunes/computers", "fortunes").parent
    vocabulary: dict[str, int] = {}
    rows: list[int] = []
    columns: list[int] = []
    labels: list[float] = []
    for path in sorted(path for path in folder.iterdir() if path.is_file() and not path.suffix):
        for cookie in path.read_text(encoding="latin-1").lower().split("\n%\n"):
            if words := re.findall("[a-z]{2,}", cookie):
                rows += [len(labels)] * len(words)
                columns += [vocabulary.setdefault(word, len(vocabulary)) for word in words]
                labels.append(1 if path.name in COMPUTING else -1)
    b = np.array(labels, dtype=np.float64)
    return tf_idf(rows, columns, (b.size, len(vocabulary))), b - float(b.mean())


def standardised(name: str) -> tuple[Matrix, Array]:
    table = np.loadtxt(SAMPLES / f"{name}.csv", delimiter=",", skiprows=1)
    table -= table.mean(axis=0)
    return table[:, :-1] / table[:, :-1].std(axis=0), table[:, -1].copy()


READERS: dict[str, Callable[[], tuple[Matrix, Array]]] = {
    "fashion": fashion,
    "fortunes": fortunes,
    "diabetes": partial(standardised, "diabetes"),
    "breast-cancer": partial(standardised, "breast-cancer"),
}
