"""Read a text format of plain numbers, and say on which line it goes wrong."""

import math
import re

import numpy as np

from nsga_core._errors import InputError
from nsga_core._typing import Floats

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None and math.isfinite(float(word))


def to_number(word: str, line: int) -> float:
    if not is_number(word):
        hint = "; write a decimal point and no thousands separator" if "," in word else ""
        raise InputError(f"line {line}: {word[:30]!r} is not a number{hint}")
    return float(word)


def to_count(word: str, line: int, what: str, least: int = 0) -> int:
    value = to_number(word, line)
    if value != int(value) or value < least:
        raise InputError(f"line {line}: {what} must be an integer from {least}, not {word}")
    return int(value)


def numbered_lines(text: str) -> list[tuple[int, list[str]]]:
    """The words of each line that has any, with its number."""
    return [(n, words) for n, line in enumerate(text.split("\n"), 1) if (words := line.split())]


class Numbers:
    """The numbers of a file in order, whatever its line breaks."""

    def __init__(self, lines: list[tuple[int, list[str]]]) -> None:
        self._words = [(word, line) for line, words in lines for word in words]
        self._used = 0

    def _next(self, count: int, what: str) -> list[tuple[str, int]]:
        left = len(self._words) - self._used
        if count > left:
            raise InputError(
                f"line {self._words[-1][1]}: the file ends early, with {left} of the {count} "
                f"numbers for {what}"
            )
        self._used += count
        return self._words[self._used - count : self._used]

    def take(self, what: str, *shape: int) -> Floats:
        words = self._next(math.prod(shape), what)
        return np.reshape([to_number(*word) for word in words], shape)

    def count(self, what: str, least: int = 1) -> int:
        return to_count(*self._next(1, what)[0], what, least)

    def require_end(self) -> None:
        if self._used < len(self._words):
            word, line = self._words[self._used]
            raise InputError(
                f"line {line}: {word[:30]!r} comes after all that the counts in the header call for"
            )
