"""What is kept between runs: case files, optima and calibrations."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .common import Array

GENERATION = 1  # Raise it when a generator, an objective or a peer's set-up changes.


def folder(name: str) -> Path:
    path = Path(os.environ["ACGM_CACHE"]).resolve() / f"perf-{GENERATION}" / name
    path.mkdir(parents=True, exist_ok=True)
    return path


@contextmanager
def scratch() -> Iterator[Path]:
    """In the cache, since ranks on other nodes would not see this node's /tmp."""
    with tempfile.TemporaryDirectory(dir=folder("scratch")) as name:
        yield Path(name)


def write_whole(path: Path, write: Callable[[Path], object]) -> None:
    """Leaves either the whole file or the earlier one."""
    partial = path.with_name(f"partial-{os.getpid()}-{path.name}")
    try:
        write(partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def case_file(name: str, write: Callable[[Path], object]) -> Path:
    path = folder("cases") / name
    if not path.exists():
        write_whole(path, write)
    return path


def array_file(name: str, make: Callable[[], Array]) -> Path:
    return case_file(f"{name}.npy", lambda path: np.save(path, make()))


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class Entry:
    """A JSON value under a key of several parts."""

    def __init__(self, kind: str, *key: object) -> None:
        self.key = [str(part) for part in key]
        self.path = folder(kind) / f"{digest(json.dumps(self.key).encode())}.json"

    def load(self) -> Any:
        return json.loads(self.path.read_text())["value"] if self.path.exists() else None

    def save(self, value: object) -> None:
        text = json.dumps({"key": self.key, "value": value})
        write_whole(self.path, lambda path: path.write_text(text))
