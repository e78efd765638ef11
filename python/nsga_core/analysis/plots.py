"""Pictures of fronts. matplotlib is imported only when one is drawn."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nsga_core._errors import require_extra
from nsga_core.kernels._arrays import Floats

BLUE = "#2166ac"
# A name with a dollar sign in it is not a formula.
_STYLE = {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}


def render(title: str, draw: Callable[[Any], bool | None], kind: str = "png") -> bytes | None:
    """An image of what `draw` puts on a figure, or None if it returns False."""
    figures = require_extra("matplotlib.figure", "plot")
    with require_extra("matplotlib", "plot").rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = figures.Figure(figsize=(7.5, 5.6), dpi=120, layout="constrained")
        if draw(figure) is False:
            return None
        figure.suptitle(title, wrap=False)
        image = io.BytesIO()
        figure.savefig(image, format=kind)
    return image.getvalue()


def draw_front(figure: Any, F: Floats, names: Sequence[str], maximize: Sequence[bool]) -> None:
    """A scatter plot for up to three objectives, and parallel coordinates for more."""
    labels = [
        f"{name} ({'max' if up else 'min'})" for name, up in zip(names, maximize, strict=True)
    ]
    axes = figure.add_subplot()
    if F.shape[1] > 3:
        _parallel_coordinates(axes, F, labels)
        return
    across, up = F[:, 0], F[:, 1] if F.shape[1] > 1 else np.zeros(len(F))
    if F.shape[1] == 3:
        figure.colorbar(axes.scatter(across, up, c=F[:, 2], zorder=2), label=labels[2])
    else:
        axes.scatter(across, up, color=BLUE, zorder=2)
    if F.shape[1] == 1:
        axes.yaxis.set_visible(False)
    else:
        axes.set_ylabel(labels[1])
    if len(F) <= 25:
        for row, point in enumerate(zip(across, up, strict=True)):
            axes.annotate(str(row), point, xytext=(5, 5), textcoords="offset points", size="small")
    axes.set_xlabel(labels[0])
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)


def _parallel_coordinates(axes: Any, F: Floats, labels: Sequence[str]) -> None:
    low, high = F.min(axis=0), F.max(axis=0)
    scaled = np.where(high > low, (F - low) / np.where(high > low, high - low, 1), 0.5)
    axes.plot(scaled.T, color=BLUE, alpha=max(0.08, min(0.8, 15 / len(F))), linewidth=1)
    for column in range(F.shape[1]):
        axes.plot([column, column], [0, 1], color="black", linewidth=0.8)
        axes.text(column, -0.02, f"{low[column]:,.6g}", ha="center", va="top", size="small")
        axes.text(column, 1.02, f"{high[column]:,.6g}", ha="center", va="bottom", size="small")
    axes.set_xticks(range(F.shape[1]), [label.replace(" (", "\n(") for label in labels])
    axes.set(yticks=[], ylim=(-0.08, 1.08))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
