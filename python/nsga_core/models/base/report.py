"""What a model's independent check reports."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nsga_core._core.penalties import TOLERANCE


@dataclass
class Report:
    """A plan's objectives, recomputed, and all that is wrong with it.

    Attributes:
        objectives: The recomputed values, by name.
        violations: A sentence for each violated constraint.
        violation: The sum of the violations, each as a share of its limit.
        misstatements: A sentence for each objective that the plan states wrongly.
    """

    objectives: dict[str, float] = field(default_factory=dict)
    violations: list[str] = field(default_factory=list)
    violation: float = 0.0
    misstatements: list[str] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def ok(self) -> bool:
        """Whether the plan is feasible and states its objectives truly."""
        return not (self.violations or self.misstatements)

    def __bool__(self) -> bool:
        return self.ok

    def fail(self, message: str, amount: float = 1.0) -> None:
        self.violations.append(message)
        self.violation += amount

    def at_most(self, what: str, value: float, limit: float, scale: float = 1) -> None:
        """`scale` is the size of the terms that were summed, if those may exceed the limit."""
        if exceeds(value, limit, scale):
            message = f"{what} is {number(value)}, above the limit of {number(limit)}"
            self.fail(message, (value - limit) / (limit or 1))

    def at_least(self, what: str, value: float, need: float, scale: float = 1) -> None:
        if exceeds(need, value, scale):
            message = f"{what} is {number(value)}, but must be at least {number(need)}"
            self.fail(message, (need - value) / (need or 1))

    def equal(self, what: str, value: float, target: float, scale: float = 1) -> None:
        if exceeds(value, target, scale) or exceeds(target, value, scale):
            message = f"{what} is {number(value)}, but must be {number(target)}"
            self.fail(message, abs(value - target) / (target or 1))

    def _exist(self, where: str, kind: str, positions: Iterable[int], names: Sequence[str]) -> None:
        for position in positions:
            if not 0 <= position < len(names):
                self.fail(f"{where} names {kind} {position}, but the instance has {len(names)}")


def exceeds(value: float, limit: float, scale: float = 1) -> bool:
    return value > limit + TOLERANCE * max(limit, scale, 1)


def within(values: Any, limits: Any) -> Any:
    """The opposite of `exceeds`, for arrays."""
    return values <= limits + TOLERANCE * np.maximum(limits, 1)


def number(value: float) -> str:
    return f"{value:,.12g}"
