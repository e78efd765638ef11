"""Plots of fronts. matplotlib is imported only when one is drawn."""

import io
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from nsga_core._errors import ignoring_warnings, require_extra
from nsga_core._typing import Floats
from nsga_core.io.display import shortened as shortened

BLUE = "#2166ac"
_MARKERS = "os^DvP<X>"
_MOST_IN_LEGEND = 12
_MOST_LINES = 3000
# A name with a dollar sign in it is not a formula, whatever the user's matplotlibrc says.
_STYLE = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def render(
    title: str,
    draw: Callable[[Any], None],
    kind: str = "png",
    size: tuple[float, float] = (7.5, 5.6),
) -> bytes | None:
    """An image of what `draw` puts on a figure, or None if it draws nothing."""
    figures = require_extra("matplotlib.figure", "plot")
    with (
        require_extra("matplotlib", "plot").rc_context(_STYLE),
        ignoring_warnings("Glyph .* missing from"),
    ):
        figure = figures.Figure(figsize=size, dpi=120, layout="constrained")
        draw(figure)
        if not figure.axes:
            return None
        for axes in figure.axes:
            _write_numbers_in_full(axes)
        if title:
            longest = max(map(len, title.split("\n")))
            figure.suptitle(title, wrap=False, size=min(12, 110 * size[0] / longest))
        image = io.BytesIO()
        figure.savefig(image, format=kind)
    return image.getvalue()


def _write_numbers_in_full(axes: Any) -> None:
    """With thousands separators, and with no power of ten or offset at the axis's end."""
    from matplotlib.ticker import ScalarFormatter

    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(lambda value, _, axis=axis: _tick(value, axis))


def _tick(value: float, axis: Any) -> str:
    ticks = axis.get_majorticklocs()
    step = abs(ticks[1] - ticks[0]) if len(ticks) > 1 else 1
    value = round(value / step, 6) * step + 0.0
    for size, word in ((1e9, "bn"), (1e6, "million")):
        if value and size <= np.abs(ticks).max() < 1e15 and step >= size / 100:
            return f"{value / size:,.10g} {word}"
    return f"{value:,.12g}"


def draw_direction(axes: Any, path: Floats, colour: Any, arrows: int = 1) -> None:
    """Arrowheads on a path's longest legs."""
    legs = np.diff(path, axis=0)
    for leg in np.argsort(-np.hypot(*legs.T))[:arrows]:
        tail, head = (path[leg] + share * legs[leg] for share in (0.4, 0.41))
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "lw": 0}
        if legs[leg].any():
            axes.annotate("", head, tail, arrowprops=style, size=13).set_in_layout(False)


def rounded(value: float) -> str:
    """To three digits, or to an integer."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def add_legend(figure: Any, names: Sequence[str], *, picked: bool = False) -> None:
    """Series take the colours C0, C1 and so on."""
    from matplotlib.lines import Line2D

    shown = list(names) if len(names) <= _MOST_IN_LEGEND else []
    marks = [Line2D([], [], ls="", color=f"C{k}", marker=marker(k)) for k in range(len(shown))]
    if picked:
        marks.append(Line2D([], [], ls="", color="black", marker="*", markersize=11))
        shown.append("recommended")
    if shown:
        # matplotlib hides a label that begins with an underscore.
        labels = [f" {shortened(name, 26)}" for name in shown]
        figure.legend(marks, labels, loc="outside lower center", ncols=4, frameon=False, fontsize=9)


def marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def _labels(names: Sequence[str], maximize: Sequence[bool]) -> list[str]:
    senses = ["higher is better" if up else "lower is better" for up in maximize]
    return [f"{shortened(n, 30)} ({sense})" for n, sense in zip(names, senses, strict=True)]


def _finish(axes: Any, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.locator_params(nbins=5)
    axes.grid(alpha=0.3)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:,.6g}"


def _area(points: int) -> float:
    return float(np.clip(3000 / max(points, 1), 5, 36))


def draw_front(
    figure: Any, F: Floats, names: Sequence[str], maximize: Sequence[bool], tags: Sequence[str] = ()
) -> None:
    """A scatter plot for up to three objectives, and parallel coordinates for more."""
    labels, axes = _labels(names, maximize), figure.add_subplot()
    if F.shape[1] > 3:
        _parallel_coordinates(axes, [F], labels, None)
        return
    across, up = F[:, 0], F[:, 1] if F.shape[1] > 1 else np.zeros(len(F))
    if F.shape[1] == 3:
        dots = axes.scatter(across, up, _area(len(F)), F[:, 2], zorder=2)
        figure.colorbar(dots, label=labels[2])
    else:
        axes.scatter(across, up, _area(len(F)), color=BLUE, zorder=2)
    axes.yaxis.set_visible(F.shape[1] > 1)
    if len(F) <= 25:
        for row, point in enumerate(zip(across, up, strict=True)):
            axes.annotate(
                tags[row] if tags else str(row),
                point,
                xytext=(5, 5),
                textcoords="offset points",
                size="small",
            )
    _finish(axes, labels[0], labels[min(1, len(labels) - 1)])


def draw_fronts(
    figure: Any,
    fronts: Mapping[str, Floats],
    names: Sequence[str],
    maximize: Sequence[bool],
    picked: Floats | None = None,
) -> None:
    """Several fronts by colour. Three objectives get a plot for each pair."""
    labels = _labels(names, maximize)
    add_legend(figure, list(fronts), picked=picked is not None)
    if len(names) > 3:
        _parallel_coordinates(figure.add_subplot(), list(fronts.values()), labels, picked)
        return
    pairs = list(combinations(range(len(names)), 2)) or [(0, 0)]
    for axes, (a, b) in zip(figure.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
        for k, F in enumerate(fronts.values()):
            style = {"marker": marker(k), "edgecolors": f"C{k}", "facecolors": "none"}
            axes.scatter(F[:, a], F[:, b], _area(len(F)), linewidths=0.9, zorder=2, **style)
        if picked is not None:
            axes.scatter(picked[a], picked[b], 130, "black", marker="*", zorder=3)
        _finish(axes, labels[a], labels[b])
        axes.locator_params(axis="x", nbins=5 if len(pairs) == 1 else 3)


def _parallel_coordinates(
    axes: Any, fronts: Sequence[Floats], labels: Sequence[str], picked: Floats | None
) -> None:
    from matplotlib.collections import LineCollection

    every, places = np.concatenate(fronts), np.arange(len(labels))
    low, high = every.min(axis=0), every.max(axis=0)

    def scaled(F: Floats) -> Floats:
        return np.where(high > low, (F - low) / np.where(high > low, high - low, 1), 0.5)

    for k, F in enumerate(fronts):
        shown = scaled(F[:: 1 + len(F) // _MOST_LINES])
        lines = np.stack((np.broadcast_to(places, shown.shape), shown), axis=2)
        alpha = float(np.clip(15 / max(len(shown), 1), 0.04, 0.8))
        axes.add_collection(LineCollection(list(lines), colors=f"C{k}", alpha=alpha, linewidths=1))
    if picked is not None:
        axes.plot(scaled(picked), color="black", marker="*", markersize=11)
    for column in places:
        axes.plot([column, column], [0, 1], color="black", linewidth=0.8)
        axes.text(column, -0.03, _figure(low[column]), ha="center", va="top", size="small")
        axes.text(column, 1.03, _figure(high[column]), ha="center", va="bottom", size="small")
    axes.set_xticks(places, [label.replace(" (", "\n(") for label in labels], size="small")
    axes.set(yticks=[], ylim=(-0.1, 1.1))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
