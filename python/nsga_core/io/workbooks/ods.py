"""The markup of an OpenDocument spreadsheet."""

import re
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from nsga_core.io.clock_times import to_clock
from nsga_core.io.workbooks.markup import MAX_ROWS, UNCOMPUTED, Markup

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def read_markup(archive: ZipFile) -> list[Markup]:
    found, row, hidden_styles = list[Markup](), 0, set[str | None]()
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    is_hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                    found.append(Markup(element.get(f"{_TABLE}name", ""), is_hidden))
                    row = 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row := row + _count(element, "rows-repeated"))
                _scan_row(element, rows, found[-1])
                element.clear()
            elif element.tag.endswith("}style") and any(
                each.get(f"{_TABLE}display") == "false" for each in element
            ):
                hidden_styles.update(v for key, v in element.items() if key.endswith("}name"))
    return found


def _count(element: Element, what: str) -> int:
    count = int(element.get(f"{_TABLE}number-{what}", 1))
    if not 1 <= count <= 16 * MAX_ROWS:
        raise ValueError(f"{count} {what.replace('-', ' ')}")
    return count


def _scan_row(element: Element, rows: range, markup: Markup) -> None:
    column = 0
    for cell in element:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        kind = cell.get(f"{_CALC}value-type") or cell.get(f"{_OFFICE}value-type")
        is_uncomputed = f"{_TABLE}formula" in cell.attrib and not kind and not len(cell)
        if not (kind or is_uncomputed):
            continue
        markup.extend_to(rows[-1], columns[-1])
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            markup.hidden_rows.update(rows)
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            last = rows[0] + height - 1, columns[0] + width - 1
            markup.merged.append(((rows[0], columns[0]), last))
        if kind == "percentage":
            markup.formats |= dict.fromkeys(product(rows, columns), "0%")
        elif text := UNCOMPUTED if is_uncomputed else _replacement(cell, kind):
            markup.texts |= dict.fromkeys(product(rows, columns), text)


def _replacement(cell: Element, kind: str | None) -> str:
    shown = (cell[-1].text or "") if len(cell) else ""
    if kind == "error":
        return shown if shown.startswith("#") else "#VALUE!"
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return to_clock(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]), "seconds")
    is_padded = kind == "float" and re.fullmatch(r"0\d+", shown)
    return shown if is_padded and float(shown) == float(cell.attrib[f"{_OFFICE}value"]) else ""
