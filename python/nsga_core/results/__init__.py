"""A front after the search: write it as a folder, load it, plot it, and pick a point from it."""

from nsga_core.results.choosing import pick, rank
from nsga_core.results.folder import write
from nsga_core.results.page import view
from nsga_core.results.plots import plot_front, plot_plan

__all__ = ["pick", "plot_front", "plot_plan", "rank", "view", "write"]
