"""The markup of an .xlsx workbook."""

import posixpath
import re
from xml.etree.ElementTree import Element, XMLPullParser, fromstring
from zipfile import ZipFile

from nsga_core._errors import InputError
from nsga_core.io.workbooks.markup import UNCOMPUTED, Markup, Position, changes_meaning

_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")
_PIECE = 2**20
# A sheet without any of these has no markup, and is not parsed.
_SIGNS = (b"hidden", b'"e"', b":sheetData")
_FORMULA = re.compile(rb"<f[ />]")
_FAR_OR_UNPLACED = re.compile(rb'<c(?! r="[A-Z]\d{1,5}"|[a-zA-Z])')


def read_markup(archive: ZipFile) -> list[Markup]:
    part = next((p for kind, p in _relations(archive, "").values() if kind == "officeDocument"), "")
    if not part.endswith(".xml"):
        raise InputError("is not an .xlsx, .ods or .xls workbook; save it as one")
    book, relations = fromstring(archive.read(part)), _relations(archive, part)
    if not book.tag.endswith("workbook"):
        raise InputError("is a document of another kind, and not a workbook")
    parts = {kind: path for kind, path in relations.values() if path in archive.namelist()}
    formats = _formats(fromstring(archive.read(parts["styles"]))) if "styles" in parts else {}
    if "sharedStrings" in parts:
        _require_true_count(archive.read(parts["sharedStrings"]))
    # A program that cannot calculate stores 0 for each formula, and asks for a calculation.
    has_placeholders = any(e.get("fullCalcOnLoad") in _TRUE for e in book.iterfind("{*}calcPr"))
    found = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        kind, path = relations[next(v for key, v in sheet.items() if key.endswith("}id"))]
        if kind == "worksheet":
            markup = Markup(sheet.attrib["name"], sheet.get("state", "visible") != "visible")
            if _has_markup(content := archive.read(path), formats):
                _scan(content, markup, formats, has_placeholders)
            found.append(markup)
    return found


def _relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    if (path := posixpath.join(folder, "_rels", f"{name}.rels")) not in archive.namelist():
        return {}
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in fromstring(archive.read(path))
    }


def _formats(styles: Element) -> dict[str, str]:
    """The number formats that change a cell's meaning, by the number of its style."""
    codes = _PERCENT_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): code for style, code in enumerate(used) if changes_meaning(code)}


def _require_true_count(strings: bytes) -> None:
    """calamine reserves memory for as many strings as this part claims to hold."""
    for count in re.findall(rb"uniqueCount\s*=\s*.\+?(\d+)", strings[:_PIECE]):
        if int(count) > max(len(strings), _PIECE):
            raise ValueError(f"it claims {int(count):,} strings")


def _has_markup(content: bytes, formats: dict[str, str]) -> bool:
    styles = (f' s="{style}"'.encode() for style in formats)
    return any(sign in content for sign in (*_SIGNS, *styles)) or bool(
        _FORMULA.search(content) or _FAR_OR_UNPLACED.search(content)
    )


def _scan(content: bytes, markup: Markup, formats: dict[str, str], has_placeholders: bool) -> None:
    parser: XMLPullParser[Element] = XMLPullParser()
    row = -1
    for start in range(0, len(content), _PIECE):
        parser.feed(content[start : start + _PIECE])
        for *_, element in parser.read_events():
            if isinstance(element, Element) and element.tag.rpartition("}")[2] == "row":
                row = int(element.get("r", row + 2)) - 1
                _scan_row(element, row, markup, formats, has_placeholders)
                element.clear()
    parser.close()


def _scan_row(
    element: Element, row: int, markup: Markup, formats: dict[str, str], has_placeholders: bool
) -> None:
    if element.get("hidden") in _TRUE:
        markup.hidden_rows.add(row)
    at = row, -1
    for cell in element:
        at = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, at[1] + 1)
        if not len(cell):
            continue
        if at[0] >= markup.height or at[1] >= markup.width:
            markup.extend_to(*at)
        kind, value = cell.get("t", "n"), cell[-1].text if cell[-1].tag.endswith("v") else None
        is_formula = cell[0].tag.rpartition("}")[2] == "f"
        if kind == "e":
            markup.texts[at] = value or "#VALUE!"
        elif is_formula and kind == "n" and (not value or (has_placeholders and value == "0")):
            markup.texts[at] = UNCOMPUTED
        elif number_format := formats.get(cell.get("s", "")):
            markup.formats[at] = number_format


def _position(reference: str) -> Position:
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    row = int(reference[len(letters) :])
    if not (row and letters.isalpha()):
        raise ValueError(f"{reference[:20]!r} is not a cell")
    return row - 1, column - 1
