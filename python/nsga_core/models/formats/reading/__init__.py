"""An instance from tables, whether they follow the template or a planner's own layout.

survey      what is known so far, and the faults
sheets      which sheet is about what, and its header
titles      which column holds what
members     the names in each set
conversion  the units in titles
values      the arrays, from columns
squares     the matrices between the members of one set
leftovers   sheets and columns that were not used
instance    the steps, in their order
"""

from nsga_core.models.formats.reading.instance import from_tables
from nsga_core.models.formats.reading.sheets import likely_model, stated_settings

__all__ = ["from_tables", "likely_model", "stated_settings"]
