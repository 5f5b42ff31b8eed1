"""What the comparison needs to know of a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata

from ..common import Array, Unavailable

Solve = Callable[[float], Array]  # From a tolerance or an iteration count to the answer


@dataclass(frozen=True)
class Ladder:
    """The settings of a solver, from the cheapest up."""

    unit: str
    settings: tuple[float, ...]
    first: int  # Where a search starts that has nothing better to go by
    stride: int  # Its first step from there


TOLERANCES = Ladder("tolerance", tuple(10 ** (-k / 2) for k in range(29)), 6, 2)
ITERATIONS = Ladder("iterations", tuple(sorted({round(1.04**k) for k in range(295)})), 60, 16)


@dataclass(frozen=True)
class Peer:
    package: str  # Its name on PyPI
    solver: str
    ladder: Ladder
    prepare: Callable[[], Solve]  # Imports, and puts the data in the best layout. It is not timed.
    compiles: bool = False  # Whether a JIT compiler must be warmed up

    @property
    def name(self) -> str:
        return f"{self.package} {self.solver}"

    @property
    def version(self) -> str:
        try:
            return metadata.version(self.package)
        except metadata.PackageNotFoundError as error:
            raise Unavailable(f"{self.package} is not installed") from error
