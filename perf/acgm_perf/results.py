"""results.json: a list of records, with the machine and the build."""

import json
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from . import machine
from .cache import write_whole
from .common import BadUsage, Fault, Unavailable, say

FORMAT = 1


@dataclass
class Record:
    name: str  # Its first part is the section.
    figures: dict[str, float] = field(default_factory=dict)
    state: str = "measured"  # Or bound, estimate, skipped or fault
    note: str = ""
    samples: dict[str, list[float]] = field(default_factory=dict)

    @property
    def section(self) -> str:
        return self.name.partition("/")[0]


@dataclass
class Job:
    name: str
    measure: Callable[[str], list[Record]]  # It is given the name.


@dataclass
class Results:
    command: str
    options: dict[str, Any]
    machine: dict[str, str]
    build: dict[str, str]
    date: str
    records: list[Record] = field(default_factory=list)
    complete: bool = False

    @staticmethod
    def start(command: str, options: dict[str, Any]) -> "Results":
        date = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
        return Results(command, options, machine.describe(), machine.build(), date)

    @staticmethod
    def load(path: Path) -> "Results":
        try:
            content = json.loads(path.read_text())
            if (found := content.pop("format")) != FORMAT:
                raise BadUsage(f"{path} has format {found}, and this version reads {FORMAT}")
            records = [Record(**record) for record in content.pop("records")]
            return Results(**content, records=records)
        except OSError as error:
            raise BadUsage(f"{path}: {error.strerror}") from error
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise BadUsage(f"{path} holds no results of acgm-perf") from error

    def save(self, folder: Path) -> None:
        text = json.dumps({"format": FORMAT, **asdict(self)}, indent=1, allow_nan=False)
        write_whole(folder / "results.json", lambda path: path.write_text(text + "\n"))

    def gather(self, jobs: Iterable[Job], folder: Path) -> None:
        """Saves after each job. One that fails is recorded, and the rest go on."""
        folder.mkdir(parents=True, exist_ok=True)
        for job in jobs:
            say(job.name)
            try:
                self.records += job.measure(job.name)
            except (Fault, Unavailable) as error:
                state = "fault" if isinstance(error, Fault) else "skipped"
                say(f"  {state}: {error}")
                self.records.append(Record(job.name, state=state, note=str(error)))
            self.save(folder)
        self.complete = True
        self.save(folder)

    def count(self, state: str) -> int:
        return sum(record.state == state for record in self.records)
