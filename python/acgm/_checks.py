"""Checks the arguments that the library cannot, since it sees only their converted values."""

from collections.abc import Collection
from enum import Enum
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Choice = TypeVar("Choice", bound=Enum)


def number(name: str, value: object, least: float = 0, most: float = np.inf) -> float:
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, but is {value!r}")
    if not least <= float(value) <= most:
        raise ValueError(f"{name} must be in the range [{least}, {most}], but is {value}")
    return float(value)


def count(name: str, value: object, least: int = 1, most: int = 2**31 - 1) -> int:
    if not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, but is {value!r}")
    number(name, value, least, most)
    return int(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, but is {value!r}")
    return bool(value)


def one_of(name: str, value: object, options: Collection[str | None]) -> None:
    if not isinstance(value, str | None) or value not in options:
        raise ValueError(f"{name} must be one of {list(options)}, but is {value!r}")


def member(name: str, value: str, choices: type[Choice]) -> Choice:
    """By its name as the command spells it, with hyphens."""
    names = {key.replace("_", "-"): choice for key, choice in choices.__members__.items()}
    one_of(name, value, names)
    return names[value]


def real_array(name: str, values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, but is complex")
    return array


def vector(
    name: str, values: ArrayLike | None, size: int | None = None, dtype: DTypeLike = np.float64
) -> NDArray[Any]:
    """A contiguous vector, which is empty for None. With a size, a single number is repeated."""
    if values is None:
        return np.empty(0, dtype)
    array = real_array(name, values)
    if array.ndim == 0:
        array = np.full(1 if size is None else size, array)
    if array.ndim != 1 or size not in (None, len(array)):
        wanted = "one dimension" if size is None else f"the shape ({size},)"
        raise ValueError(f"{name} must have {wanted}, but has the shape {array.shape}")
    return np.require(array, dtype, ["C", "A"])
