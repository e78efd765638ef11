"""The array in which a Choice among integers arrives."""

from typing import Any

import numpy as np


class WholeNumbers(np.ndarray[Any, Any]):
    """An array of integers whose powers behave as those of Python's integers.

    NumPy refuses `10 ** x` for a negative x, and lets it overflow for a large one.
    """

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return item.item() if isinstance(item, np.generic) else item

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [_plain(each) for each in inputs]
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        elif ufunc is np.power and method == "__call__":
            powers = np.float_power(*plain)
            if (np.asarray(plain[1]) < 0).any() or (np.abs(powers) >= 2.0**63).any():
                return powers
        result = getattr(ufunc, method)(*plain, **options)
        is_whole = isinstance(result, np.ndarray) and result.dtype.kind == "i"
        return result.view(WholeNumbers) if is_whole else result


def _plain(values: Any) -> Any:
    return values.view(np.ndarray) if isinstance(values, WholeNumbers) else values
