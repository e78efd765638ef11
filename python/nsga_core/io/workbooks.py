"""Excel workbooks, through openpyxl."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Mapping
from typing import Any
from unicodedata import normalize

from nsga_core._errors import InputError, ignoring_warnings
from nsga_core.io.clock_times import to_clock
from nsga_core.io.sheets import MAX_CELLS, Cell, Row, Sheet, as_text
from nsga_core.io.text import MAX_BYTES

MAX_ROWS, MAX_COLUMNS, MAX_TEXT = 1_048_576, 16_384, 32_767
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A formula that a program wrote and no spreadsheet has yet worked out.
_UNCOMPUTED = re.compile(
    rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_ESCAPED = re.compile("_x(00[01][0-9A-F]|FFF[EF])_")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes) -> list[tuple[str, Sheet]]:
    if content.startswith(_OLD_EXCEL):
        raise InputError("is an old .xls workbook or has a password; save it as a plain .xlsx")
    try:
        with ignoring_warnings(module="openpyxl"):  # about styles and the like
            return _sheets(content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of all its parsers through
        raise InputError(f"is a damaged or truncated workbook ({str(error)[:80]})") from None


def _sheets(content: bytes) -> list[tuple[str, Sheet]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("is not an .xlsx workbook; save it as one")
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        uncomputed = any(_UNCOMPUTED.search(archive.read(name)) for name in parts)
    books = [
        load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
        for results in (True, False)[: 1 + uncomputed]
    ]
    sheets, cells_left = [], MAX_CELLS
    for versions in zip(*(book.worksheets for book in books), strict=True):
        place, rows = f"sheet {versions[0].title!r}", list[Row]()
        for version in versions:
            version.reset_dimensions()  # some programs state them wrongly
        for line, both in enumerate(zip(*(each.rows for each in versions), strict=True), 1):
            cells_left -= len(both[0])
            if cells_left < 0 or line > MAX_ROWS:
                raise InputError(f"{place} passes {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
            cells = [_cell(result, raw) for result, raw in zip(both[0], both[-1], strict=True)]
            if any(cell != "" for cell in cells):
                rows.append((line, cells))
        sheets.append((versions[0].title, Sheet(place, rows)))
    return sheets


def _cell(result: Any, raw: Any) -> Cell:
    value = result.value
    if value is None:
        return "=..." if raw.data_type == "f" and result.data_type == "n" else ""
    if type(value) is int and re.fullmatch("00+", result.number_format):
        return str(value).zfill(len(result.number_format))  # an id that is shown as 007
    if type(value) in (int, float) and abs(value) < 1e308:
        return float(value)
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        return _clock(value)
    if isinstance(value, datetime.datetime) and not re.search("[dy]", result.number_format, re.I):
        # A cell that shows only a time, such as 24:00, comes as one of the calendar's first days.
        for origin in (datetime.datetime(1899, 12, 31), datetime.datetime(1904, 1, 1)):
            if 0 <= (value - origin).days < 31:
                return _clock(value - origin)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), normalize("NFC", str(value))).strip()


def _clock(time: datetime.timedelta) -> str:
    return to_clock(time.total_seconds(), "seconds")


def to_workbook(tables: Mapping[str, list[list[Cell]]]) -> bytes:
    """A sheet for each table, whose first row is its header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def written(sheet: Any, value: Cell) -> Any:
        if value == "":
            return None
        cell = WriteOnlyCell(sheet)
        # With the type set last, text is no formula, and a number keeps its seventeenth digit.
        cell.value = _CONTROL.sub(lambda c: f"_x{ord(c[0]):04X}_", as_text(value))
        is_number = not isinstance(value, str) and math.isfinite(value)
        cell.data_type = "n" if is_number else "s"
        if not is_number and cell.value[0] in "=+-@":
            cell.quotePrefix = True  # it stays text even when it is edited
        return cell

    for name, rows in tables.items():
        longest = max(len(cell) for cells in rows for cell in cells if isinstance(cell, str))
        if len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS or longest > MAX_TEXT:
            raise InputError(
                f"the table {name!r} is too large for a sheet; write CSV files instead"
            )
    book, bold, file = Workbook(write_only=True), Font(bold=True), io.BytesIO()
    try:
        for name, (header, *rows) in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for column, cells in enumerate(zip(header, *rows[:200], strict=True), 1):
                width = max(len(c) if isinstance(c, str) else 9 for c in cells) + 2
                sheet.column_dimensions[get_column_letter(column)].width = min(width, 60)
            titles = [written(sheet, title) for title in header]
            for title in filter(None, titles):
                title.font = bold
            sheet.append(titles)
            for values in rows:
                sheet.append([written(sheet, value) for value in values])
        book.save(file)
    except OSError as error:  # openpyxl drafts its sheets in temporary files
        raise InputError(f"cannot write a workbook: {error.strerror or error}") from None
    return file.getvalue()
