"""The plots of a study and of a tuning."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nsga_core._typing import Floats
from nsga_core.analysis.plots import BLUE, add_legend, marker, shortened

BOXES_IN_A_ROW = 4


def draw_convergence(figure: Any, curves: Mapping[str, Floats], measure: str) -> None:
    """The median over the runs at each milestone, in a band from one quartile to the other."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    axes, ends = figure.add_subplot(), []
    for k, every in enumerate(curves.values()):
        if len(runs := every[~np.isnan(every[:, 0, 0])]):
            seconds = np.median(runs[:, :, 0], axis=0)
            low, middle, high = np.percentile(runs[:, :, 1], [25, 50, 75], axis=0)
            axes.plot(seconds, middle, color=f"C{k}", marker=marker(k), markersize=4)
            axes.fill_between(seconds, low, high, color=f"C{k}", alpha=0.2, linewidth=0)
            ends += [seconds[0], seconds[-1]]
    if ends and max(ends) > 20 * min(ends) > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="seconds", ylabel=measure)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    add_legend(figure, list(curves))


def draw_boxes(figure: Any, samples: Mapping[str, Mapping[str, Floats]]) -> None:
    across = min(len(samples), BOXES_IN_A_ROW)
    for place, (indicator, algorithms) in enumerate(samples.items(), 1):
        axes = figure.add_subplot(-(-len(samples) // across), across, place)
        values = [each[~np.isnan(each)] for each in algorithms.values()]
        boxes = axes.boxplot(values, patch_artist=True, widths=0.6, flierprops={"markersize": 3})
        for k, (box, median) in enumerate(zip(boxes["boxes"], boxes["medians"], strict=True)):
            box.set(facecolor=f"C{k}", alpha=0.45)
            median.set(color=f"C{k}", linewidth=2.5)
        axes.set_xticks([])
        axes.set_title(shortened(indicator, 26), size=10)
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.tick_params(labelsize=8)
    add_legend(figure, list(algorithms))


def draw_main_effects(
    figure: Any, levels: Mapping[str, Sequence[Any]], ratios: Mapping[str, Floats]
) -> None:
    panels = figure.subplots(1, len(levels), sharey=True, squeeze=False)[0]
    for axes, (name, values) in zip(panels, levels.items(), strict=True):
        axes.axhline(ratios[name].mean(), color="grey", linestyle=":")
        axes.plot(ratios[name], color=BLUE, marker="o")
        axes.plot(ratios[name].argmax(), ratios[name].max(), "*", color="black", markersize=14)
        axes.set_xticks(range(3), [shortened(str(value), 12) for value in values])
        axes.set(xlabel=name, xlim=(-0.3, 2.3))
        axes.ticklabel_format(axis="y", useOffset=False)
    panels[0].set_ylabel("mean signal-to-noise ratio (dB)")
