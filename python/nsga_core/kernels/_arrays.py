"""Turn what callers pass into the contiguous arrays that the core takes, or say what is wrong."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nsga_core._core.rows import is_plain_matrix
from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices, Maximize
from nsga_core.kernels._labels import by_columns

EXACT_INTEGERS = 2**53
_FLOAT64 = np.dtype(np.float64)


def as_floats(name: str, values: ArrayLike) -> Floats:
    """A C-ordered array of doubles, which may be the input itself."""
    if type(values) is np.ndarray and values.dtype is _FLOAT64 and values.flags.carray:
        return values
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise InputError(f"{name} is masked at {place(values.mask)}")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must have rows of one length") from error
    if array.dtype.kind == "O":
        is_odd = np.vectorize(lambda x: not hasattr(x, "__float__"), otypes=[bool])
        refuse(name, array, is_odd(array), "is not a number")
    elif array.dtype.kind not in "fbiu":
        raise InputError(f"{name} must hold real numbers, not {array.dtype.name} values")
    is_large = (
        (array >= EXACT_INTEGERS) | (array <= -EXACT_INTEGERS)
        if _may_round(values, array)
        else None
    )
    if is_large is not None and is_large.any():
        # A list or a DataFrame has rounded its integers already if it also holds floats.
        given = np.asarray(values.astype(object) if hasattr(values, "astype") else values, object)
        is_rounded = np.vectorize(_is_rounded, otypes=[bool])
        refuse(name, given, is_rounded(given), "is too large to be held exactly as a float")
    return np.require(array, np.float64, ("C", "A", "E"))


def _may_round(values: ArrayLike, array: NDArray[Any]) -> bool:
    return array.itemsize >= 8 and not (values is array and array.dtype.kind == "f")


def _is_rounded(value: Any) -> bool:
    return isinstance(value, int | np.integer) and abs(int(value)) > EXACT_INTEGERS


def place(faulty: NDArray[Any]) -> str:
    """Where the first true entry is, counting from 0."""
    index = np.argwhere(np.atleast_1d(faulty))[0]
    return f"row {index[0]}, column {index[1]}" if len(index) == 2 else f"position {index[0]}"


def refuse(name: str, values: NDArray[Any], faulty: Any, fault: str) -> None:
    if faulty.any():
        where = f" at {place(faulty)}" if values.ndim else ""
        raise InputError(f"{name}{where}: {values[faulty].flat[0]} {fault}")


def refuse_nan(**arrays: Floats | None) -> None:
    for name, values in arrays.items():
        if values is not None and np.isnan(values).any():
            raise InputError(f"{name} holds NaN at {place(np.isnan(values))}") from None


def as_points(F: ArrayLike, maximize: Maximize = False) -> Floats:
    """A matrix with a row for each point, negated in the columns to maximise."""
    if maximize is False and is_plain_matrix(F):
        return F
    points = as_floats("F", F)
    if points.ndim != 2:
        if points.shape != (0,):
            raise InputError(
                f"F must be 2-D, with a row for each point, but has shape {points.shape}"
            )
        return points.reshape(0, 1)
    if points.shape[1] == 0:
        raise InputError(f"F needs at least one column, but has shape {points.shape}")
    return points if maximize is False else points * signs(maximize, points.shape[1], F)


def signs(maximize: Maximize, columns: int, table: Any = None) -> Floats:
    """-1 for each column to maximise and 1 for the others."""
    flags = np.asarray(by_columns("maximize", maximize, table))
    if flags.dtype.kind != "b" or flags.shape not in ((), (columns,)):
        raise InputError(
            f"maximize must be True, False or {columns} such flags, one for each column, "
            f"not {maximize!r}"
        )
    return np.where(np.broadcast_to(flags, columns), -1.0, 1.0)


def as_shape(name: str, values: ArrayLike, *shape: int) -> Floats:
    array = as_floats(name, values)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, but has shape {array.shape}")
    return array


def one_or_each(name: str, values: ArrayLike, count: int) -> Floats:
    array = as_floats(name, values)
    return np.full(count, array) if array.ndim == 0 else as_shape(name, array, count)


def as_indices(name: str, values: ArrayLike, end: int) -> Indices:
    """A vector of integers from 0 to end - 1."""
    array = as_floats(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be 1-D, but has shape {array.shape}")
    refuse(name, array, array != np.floor(array), "is not an integer")
    refuse(name, np.asarray(values), (array < 0) | (array >= end), f"is outside 0 to {end - 1}")
    return array.astype(np.int32)


def refuse_negative(name: str, values: Floats, *, finite: bool = True) -> None:
    refuse(name, values, np.isnan(values), "is not a number")
    refuse(name, values, values < 0, "is negative")
    if finite:
        refuse(name, values, np.isinf(values), "is not finite")
