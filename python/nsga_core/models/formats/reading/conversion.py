"""Values whose titles state units are brought to one unit of each kind."""

import re
from collections.abc import Sequence

from nsga_core._errors import InputError
from nsga_core.io.units import SIZES, Unit, parse_unit

#: The kinds of unit that each word of a Term's unit allows.
_KINDS = {
    "amount": ("mass", "volume"),
    "emissions": ("mass",),
    "output": ("energy", "mass", "volume"),
    "hour": ("time",),
    "time": ("time", "period"),
}
_TIME_UNITS = {1: "seconds", 60: "minutes", 3600: "hours"}
_PERIOD_NAMES = {
    "year": r"(fy|year)?\W*(19|2[01])\d\d|year.*",
    "quarter": r".*\bq[1-4]\b.*|quarter.*|spring|summer|autumn|fall|winter",
    "month": r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|month).*|\d{4}-\d\d",
    "week": r"(week|w)\W*\d+",
}


def time_unit_in(text: str) -> str | None:
    """The unit of time that a title gives a duration."""
    unit = parse_unit(text)[0]
    return _TIME_UNITS.get(int(unit.size)) if unit.kind == "time" else None


class Conversion:
    """The first unit that is met of each kind is the one that the instance gets."""

    def __init__(
        self, time_unit: str | None, periods: Sequence[str], *, in_kilometres: bool
    ) -> None:
        name = time_unit or "hours"
        self._bases = {"time": Unit("time", name, SIZES["time"][name[:-1]])}
        self._bases["hour"] = Unit("time", "hours", 3600)
        for period, pattern in _PERIOD_NAMES.items():
            if periods and re.fullmatch(pattern, periods[0], re.IGNORECASE):
                self._bases["period"] = Unit("period", period, SIZES["period"][period])
        if in_kilometres:
            self._bases["distance"] = Unit("distance", "km", 1000)
        #: For each kind of which some value was converted, the unit that all values now have.
        self.converted: dict[str, str] = {}

    def factor(self, text: str, dimension: str) -> float:
        """`dimension` is a Term's unit. An unknown unit must be the only one of its kind."""
        above, *below = parse_unit(text)
        top, *bottoms = dimension.split("/")
        factor = self._size(above, [top])
        for unit in below:
            if unit.kind == "period" and "time" not in bottoms:
                self._require_same(self._bases.setdefault("period", unit), unit)
            else:
                factor /= self._size(unit, bottoms)
        rates = [unit for unit in below if unit.kind != "period"]
        if 0 < len(rates) < len(bottoms):
            raise InputError(f"its unit is {text}, but must be {dimension.replace('/', ' per ')}")
        return factor

    def _size(self, unit: Unit, slots: list[str]) -> float:
        if unit.name == "m" and "money" in slots:
            unit = Unit("number", "million", 1e6)
        if not unit.kind and any(c.isdigit() for c in unit.name):
            raise InputError(f"the unit {unit.name!r} is unknown; convert the values yourself")
        if not unit.name or ":" in unit.name or unit.kind == "number":
            return unit.size
        if slots == [""]:
            if unit.kind == "period":  # a number of periods
                self._require_same(self._bases.setdefault("period", unit), unit)
            return unit.size if unit.kind == "share" else 1
        if not unit.kind and len(slots) == 1:
            base = self._bases.setdefault(slots[0], unit)
            if base != unit:
                raise InputError(
                    f"{unit.name} cannot be converted to {base.name}, which is used elsewhere"
                )
            return 1
        slot = next((s for s in slots if unit.kind in _KINDS.get(s, (s,))), None)
        if slot is None:
            raise InputError(f"{unit.name!r} is not a unit of {' or '.join(slots) or 'this value'}")
        if slot == "share":
            return unit.size
        if slot == "money":
            self._require_same(self._bases.setdefault(slot, Unit(slot, unit.name)), unit)
        elif slot == "time" and unit.kind == "period":
            unit = Unit("time", unit.name, 86_400 * unit.size)
        base = self._bases.setdefault(slot, unit)
        if base.kind != unit.kind:
            raise InputError(
                f"{unit.name} cannot be converted to {base.name}, which is used elsewhere"
            )
        if base.size != unit.size and slot != "hour":
            self.converted[slot] = base.name
        return unit.size / base.size

    @staticmethod
    def _require_same(base: Unit, unit: Unit) -> None:
        if base.name != unit.name and (unit.kind == "money" or base.size != unit.size):
            raise InputError(f"this is for {unit.name}, but other values are for {base.name}")
