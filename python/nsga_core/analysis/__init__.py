"""Measure a front, and score its points to choose among them."""

from nsga_core.analysis.decisions import entropy_weights, saw, topsis
from nsga_core.analysis.indicators import hypervolume

__all__ = ["entropy_weights", "hypervolume", "saw", "topsis"]
