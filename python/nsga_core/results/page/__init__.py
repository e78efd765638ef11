"""One HTML page that works offline: a front, and its plans.

`content` gathers the data, and `document` puts it in `page.html` with Plotly and these scripts:

common.js    elements, numbers, and users' text as text
decision.js  limits, weights and TOPSIS
front.js     the scatter plot and parallel coordinates
diagram.js   maps and flows, with the street background
plan.js      a plan's panel: its diagrams, charts and tables
main.js      the state, and what each control does
"""

from nsga_core.results.page.document import Page, view

__all__ = ["Page", "view"]
