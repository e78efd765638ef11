"""Workbooks: .xlsx, .ods and .xls are read, and .xlsx is written.

python-calamine reads the values of .xlsx and .ods. It gives an empty cell for an error, and tells
nothing of formulas, formats or hidden rows, so `xlsx` and `ods` find that `markup` in the XML.
xlrd reads `xls`.
"""

from nsga_core.io.workbooks.reading import is_workbook, read_workbook
from nsga_core.io.workbooks.writing import Guidance, Prompt, to_workbook

__all__ = ["Guidance", "Prompt", "is_workbook", "read_workbook", "to_workbook"]
