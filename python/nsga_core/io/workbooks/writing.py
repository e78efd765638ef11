"""Tables as an .xlsx workbook. openpyxl writes it, since XlsxWriter drops a number's last digit."""

import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nsga_core._errors import InputError
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.workbooks.markup import MAX_ROWS

_MAX_COLUMNS, _MAX_TEXT, _MAX_PROMPT = 16_384, 32_767, 255
_LEAST_WIDTH, _GREATEST_WIDTH = 12, 60
_MOST_STYLED = 500
# What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Prompt:
    """Help for filling in a column, or just one `row` of it. Both count from 1."""

    column: int
    text: str
    #: Words to choose from, or the name of the sheet whose first column lists them.
    choices: Sequence[str] | str = ()
    row: int | None = None


@dataclass(frozen=True)
class Guidance:
    """What a workbook has for its readers, besides the tables. All goes by the table's name."""

    prompts: Mapping[str, Sequence[Prompt]] = field(default_factory=dict)
    #: Tables of prose. Their text wraps, and a row with one cell spans the table.
    prose: Collection[str] = ()


def to_workbook(tables: Mapping[str, list[list[Cell]]], guidance: Guidance | None = None) -> bytes:
    """A sheet for each table, whose first row is its header."""
    from openpyxl import Workbook

    for name, rows in tables.items():
        longest = max(len(cell) for cells in rows for cell in cells if isinstance(cell, str))
        if len(rows) > MAX_ROWS or len(rows[0]) > _MAX_COLUMNS or longest > _MAX_TEXT:
            raise InputError(
                f"the table {name!r} is too large for a sheet; write CSV files instead"
            )
    book, file, guidance = Workbook(write_only=True), io.BytesIO(), guidance or Guidance()
    try:
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            widths = _lay_out(sheet, rows)
            for prompt in guidance.prompts.get(name, ()):
                sheet.data_validations.append(_validation(prompt))
            if name in guidance.prose:
                _write_prose(sheet, rows, widths)
            else:
                _write_table(sheet, rows)
            sheet.close()  # or each sheet would keep a file open
        book.save(file)
    except OSError as error:  # openpyxl drafts its sheets in temporary files
        raise InputError(f"cannot write a workbook: {error.strerror or error}") from None
    return file.getvalue()


def _lay_out(sheet: Any, rows: list[list[Cell]]) -> list[int]:
    """Returns the columns' widths. On paper, a table is one page wide and repeats its header."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    full = max(map(len, rows[:200]))
    widths = [
        min(
            max(_LEAST_WIDTH, *(len(c) + 3 for c in cells if isinstance(c, str)), 0),
            _GREATEST_WIDTH,
        )
        for cells in zip(*(row for row in rows[:200] if len(row) == full), strict=True)
    ]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.oddHeader.center.text = "&A"
    if len(rows[0]) == full:
        sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
    return widths


def _write_table(sheet: Any, rows: list[list[Cell]]) -> None:
    from openpyxl.styles import Alignment

    left = Alignment(horizontal="left")
    sheet.append(_headings(sheet, rows[0]))
    for values in rows[1:]:
        cells = [_cell(sheet, value) for value in values]
        # A number would run into the text on its right. Styles are slow, so long tables do without.
        for cell, following in zip(
            cells, values[1:] if len(rows) <= _MOST_STYLED else (), strict=False
        ):
            if cell and cell.data_type == "n" and isinstance(following, str) and following:
                cell.alignment = left
        sheet.append(cells)


def _write_prose(sheet: Any, rows: list[list[Cell]], widths: list[int]) -> None:
    """The first row and each one after an empty row are headings."""
    from openpyxl.styles import Alignment

    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left")
    for line, values in enumerate(rows, 1):
        is_heading = line == 1 or not rows[line - 2]
        cells = _headings(sheet, values) if is_heading else [_cell(sheet, v) for v in values]
        for cell in filter(None, cells):
            cell.alignment = wrapped
        if len(values) == 1:
            sheet.merged_cells.add(f"A{line}:{chr(ord('A') + len(widths) - 1)}{line}")
        room = [sum(widths)] if len(values) == 1 else widths
        lines = (math.ceil(len(as_text(v)) / width) for v, width in zip(values, room, strict=False))
        sheet.row_dimensions[line].height = 15 * max(1, *lines, 1)
        sheet.append(cells)


def _headings(sheet: Any, titles: list[Cell]) -> list[Any]:
    from openpyxl.styles import Font, PatternFill

    cells = [_cell(sheet, title) for title in titles]
    for cell in filter(None, cells):
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.fill = PatternFill("solid", fgColor="DDE8F3")
    return cells


def _cell(sheet: Any, value: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if value == "":
        return None
    cell = WriteOnlyCell(sheet)
    # With the type set last, text is no formula, and a number keeps its seventeenth digit.
    cell.value = _TO_ESCAPE.sub(lambda c: f"_x{ord(c[0]):04X}_", as_text(value))
    is_number = not isinstance(value, str) and math.isfinite(value)
    cell.data_type = "n" if is_number else "s"
    if not is_number and cell.value[0] in "=+-@":
        cell.quotePrefix = True  # it stays text even when it is edited
    return cell


def _validation(prompt: Prompt) -> Any:
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    column, choices = get_column_letter(prompt.column), prompt.choices
    rule = DataValidation(prompt=prompt.text[:_MAX_PROMPT], showInputMessage=True, allow_blank=True)
    if choices:
        rule.type, rule.showErrorMessage, rule.errorStyle = "list", True, "warning"
        is_sheet = isinstance(choices, str)
        rule.formula1 = f"'{choices}'!$A$2:$A$50000" if is_sheet else f'"{",".join(choices)}"'
    rule.add(f"{column}{prompt.row}" if prompt.row else f"{column}2:{column}{MAX_ROWS}")
    return rule
