"""Numbers and names, short enough to be read."""

from collections.abc import Sequence


def figures(values: Sequence[float]) -> list[str]:
    """A column of numbers, with as many decimals as it takes to tell them apart."""
    if all(value % 1 == 0 for value in values if abs(value) < 1e300):
        return [f"{value:,.0f}" for value in values]
    for decimals in range(2 if max(map(abs, values)) >= 1 else 4, 9):
        shown = [f"{value:,.{decimals}f}" for value in values]
        if len(set(shown)) >= len({f"{value:.10g}" for value in values}):
            break
    return shown


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}\N{HORIZONTAL ELLIPSIS}"
