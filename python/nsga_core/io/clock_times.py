"""Times of day and durations as people write them, such as 08:30, in a unit of time."""

import re

SECONDS_IN = {"hours": 3600, "minutes": 60, "seconds": 1}
_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?\s*(?:([ap])\.?m\.?)?",
    re.ASCII | re.IGNORECASE,
)


def from_clock(text: str, unit: str | None) -> float | None:
    """Hours and minutes, and perhaps seconds, in the unit or else in hours. None for other text."""
    if not (found := _CLOCK.fullmatch(text.strip())):
        return None
    hours = int(found[1])
    if found[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (found[4].lower() == "p")
    seconds = 3600 * hours + 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
    return seconds / SECONDS_IN[unit or "hours"]


def to_clock(time: float, unit: str) -> str:
    """To the nearest second. The hours go on beyond 24."""
    minutes, seconds = divmod(round(time * SECONDS_IN[unit]), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def exact_clock(time: float, unit: str | None) -> str | float:
    """As a clock time if there is a unit and that loses nothing, and else as the number."""
    if unit is None:
        return time
    text = to_clock(time, unit).removesuffix(":00")
    return text if from_clock(text, unit) == time else time
