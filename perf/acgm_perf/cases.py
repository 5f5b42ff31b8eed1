"""The fixed cases. Figures from before a change here cannot be compared with those after it."""

import math
import re
from dataclasses import dataclass, replace

from .common import BadUsage, Shape

TV_WEIGHT = 0.1
HAAR_WEIGHT = 2e-5
HAAR_LEVELS = 3
PSF_SIZE, PSF_SIGMA = 9, 4
PATH_POINTS = 100

TILE = 256
SHAPES = {"tall": (20_000, 2_000), "wide": (1_000, 20_000), "sparse": (50_000, 100_000)}
FRACTIONS = (0.1, 0.01)


@dataclass(frozen=True)
class Case:
    model: str  # denoise, deblur, lasso, enet, logistic, path or nnls
    data: str
    size: Shape = (0, 0)  # At a scale of 1. Real tables have their own.
    fraction: float = 0  # Of the least l1 that gives all zeros. A path ends there.
    scale: float = 1

    @property
    def family(self) -> str:
        return self.model if self.is_image else "linear"

    @property
    def is_image(self) -> bool:
        return self.model in ("denoise", "deblur")

    @property
    def name(self) -> str:
        return f"{self.model}/{self.data}" + (f"/{self.fraction:g}" if self.fraction else "")

    @property
    def tile_side(self) -> int:
        return min(TILE, max(16, 1 << max(0, round(math.log2(TILE * self.scale)))))

    @property
    def shape(self) -> Shape:
        rows, columns = self.size
        if self.is_image:
            return rows * self.tile_side // TILE, columns * self.tile_side // TILE
        return max(20, round(rows * self.scale)), max(20, round(columns * self.scale))

    @property
    def tile(self) -> "Case":
        """The smallest case of an image's scene."""
        return image_case(self.model, TILE, self.scale)

    @property
    def tiles(self) -> int:
        return self.size[0] * self.size[1] // TILE**2 if self.is_image else 1

    def resized(self, rows: float, columns: float = 1) -> "Case":
        return replace(self, size=(round(self.size[0] * rows), round(self.size[1] * columns)))


def image_case(model: str, side: int, scale: float) -> Case:
    return Case(model, str(side), (side, side), scale=scale)


def linear_case(model: str, data: str, fraction: float, scale: float) -> Case:
    return Case(model, data, SHAPES.get(data, (0, 0)), fraction, scale)


def fixed_cases(scale: float) -> list[Case]:
    linear = [
        *((m, d, f) for d in SHAPES for m in ("lasso", "enet", "logistic") for f in FRACTIONS),
        *(("path", data, 0.01) for data in SHAPES),
        ("nnls", "tall", 0),
        *(
            (model, data, fraction)
            for data in ("fashion", "fortunes")
            for model in ("lasso", "logistic")
            for fraction in FRACTIONS
        ),
        ("lasso", "diabetes", 0.01),
        ("logistic", "breast-cancer", 0.01),
    ]
    return [
        *(linear_case(*entry, scale) for entry in linear),
        *(image_case(m, side, scale) for side in (256, 1024, 4096) for m in ("denoise", "deblur")),
    ]


def chosen_cases(pattern: re.Pattern[str], scale: float) -> list[Case]:
    cases = [case for case in fixed_cases(scale) if pattern.search(case.name)]
    if not cases:
        raise BadUsage(f"no case matches '{pattern.pattern}'; `acgm-perf cases` lists them")
    return cases
