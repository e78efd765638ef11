"""The sheets of a workbook in any of the three formats."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from nsga_core._errors import InputError
from nsga_core.io.sheets import MAX_CELLS, Sheet
from nsga_core.io.text import MAX_BYTES
from nsga_core.io.workbooks import ods, xls, xlsx
from nsga_core.io.workbooks.markup import Markup, to_sheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes) -> list[tuple[str, Sheet]]:
    read = xls.read_sheets if content.startswith(_OLD_EXCEL) else _zipped_sheets
    sheets, cells_left = [], MAX_CELLS
    try:
        for values, markup in read(content):
            if (cells_left := cells_left - sum(map(len, values))) < 0:
                raise InputError(f"has over {MAX_CELLS:,} cells")
            sheets.append((markup.name, to_sheet(values, markup)))
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the parsers raise all kinds, and a Rust panic is no Exception
        raise InputError(f"is a damaged or truncated workbook ({str(error)[:80]})") from None
    return sheets


def _zipped_sheets(content: bytes) -> Iterator[tuple[list[list[Any]], Markup]]:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        markups = (ods if "content.xml" in archive.namelist() else xlsx).read_markup(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for markup in markups:
        sheet = book.get_sheet_by_name(markup.name)
        markup.merged += sheet.merged_cell_ranges or []
        yield sheet.to_python(skip_empty_area=False), markup
