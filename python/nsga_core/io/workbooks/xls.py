"""Workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from typing import Any

from nsga_core._errors import InputError
from nsga_core.io.workbooks.markup import Markup, changes_meaning


def read_sheets(content: bytes) -> Iterator[tuple[list[list[Any]], Markup]]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("has a password; save it without one") from None
        raise
    codes = (book.format_map.get(style.format_key) for style in book.xf_list)
    formats = [code.format_str or "" if code else "" for code in codes]
    for sheet in book.sheets():
        markup = Markup(sheet.name, bool(sheet.visibility))
        markup.extend_to(sheet.nrows - 1, sheet.ncols - 1)
        markup.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
        markup.merged = [((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells]
        values = [sheet.row_values(row) for row in range(sheet.nrows)]
        for row, cells in enumerate(values):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    cells[column] = xlrd.error_text_from_code[cells[column]]
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    cells[column] = bool(cells[column])
                elif kind == xlrd.XL_CELL_DATE:
                    cells[column] = xlrd.xldate_as_datetime(cells[column], book.datemode)
                elif kind == xlrd.XL_CELL_NUMBER and changes_meaning(
                    code := formats[sheet.cell_xf_index(row, column)]
                ):
                    markup.formats[row, column] = code
        yield values, markup
