"""Sheets and columns that were not read. What looks like input is a fault, and all else a note."""

import re

from nsga_core._errors import InputError, note
from nsga_core.io.sheets import as_text
from nsga_core.io.tables import is_number, label, misspelt
from nsga_core.io.units import is_unit, split_unit
from nsga_core.models.formats.reading.survey import Source, Survey
from nsga_core.models.formats.reading.titles import holds_numbers, key_sets, related_fields
from nsga_core.models.formats.vocabulary import is_remark, normal

_DESCRIPTIVE = re.compile(
    r"(.*[\s_])?(id|no|nr|number|index|ref|zip|code|postcode|phone|zone|ward|district|total|sum)\W*",
    re.IGNORECASE,
)
_INPUT_WORDS = re.compile(
    r"cost|fee|price|capacity|window|shift|^units?$|^from$|^to$", re.IGNORECASE
)
REMEDY = "Rename it, or put # before its title to leave it out"


def is_descriptive(title: str) -> bool:
    """Whether numbers under this title are unlikely to be input."""
    return not title or is_remark(title) or bool(_DESCRIPTIVE.fullmatch(split_unit(title)[0]))


def review_columns(survey: Survey, source: Source) -> None:
    table, words = source.table, survey.words
    where = f"{table.place}, row {table.header_line}"
    present = {column.field for column in survey.columns}
    given = {column.field for column in survey.columns if not column.is_blank}
    own = [
        name
        for name in related_fields(survey, source)
        if source.fields or words.quantities[name].sets[: len(source.sets)] == source.sets
    ]
    absent = [label(words.key(name)) for name in own if name not in present]
    ignored = []
    for column, title in enumerate(table.titles):
        if column in source.used or not title or is_remark(title):
            continue
        contained = (
            words.key(name)
            for name in own
            if name not in given and f"_{label(words.key(name))}_" in f"_{label(title)}_"
        )
        is_input = holds_numbers(source, column) and not is_descriptive(title)
        is_wide = any(each.members and each.source is source for each in survey.columns)
        if meant := misspelt(label(title), absent) or (is_input and next(contained, None)):
            survey.faults.add(f"{where}: unknown column {title!r}; is {meant!r} meant? {REMEDY}")
        elif is_input and (
            _is_usual_name(survey, source, title)
            or (not source.listed and (source.fields or is_wide))
        ):
            survey.faults.add(f"{where}: the column {title!r} is no known name. {REMEDY}")
        elif (
            survey.readings
            and column not in source.outranked
            and _looks_like_input(survey, source, column)
        ):
            known = ", ".join(dict.fromkeys(map(words.key, own))) or "none"
            survey.faults.add(
                f"{where}: the column {title!r} looks like input, but this table's fields are: "
                f"{known}. {REMEDY}"
            )
        else:
            ignored.append(repr(title))
    for column in (c for c in table.untitled() if c not in source.used):
        if absent and any(map(is_number, table.cells(column))):
            survey.faults.add(f"{where}: column {column + 1} holds numbers, but has no title")
        else:
            ignored.append(f"column {column + 1}")
    if ignored:
        note(f"{where}: ignored, as no part of this model: {', '.join(ignored)}")


def _looks_like_input(survey: Survey, source: Source, column: int) -> bool:
    """In a workbook that follows the template, a column of one's own is just that."""
    body, unit = split_unit(title := source.table.titles[column])
    cells = [as_text(cell) for cell in source.table.cells(column)[:100] if cell != ""]
    has_values = any(cell[0].isdigit() or is_number(cell) or is_unit(cell) for cell in cells)
    is_field = survey.words.fields_named(body, survey.words.quantities)
    is_telling = is_field or is_unit(unit) or _INPUT_WORDS.search(body)
    return bool(has_values and is_telling and not is_descriptive(title))


def _is_usual_name(survey: Survey, source: Source, title: str) -> bool:
    """Such as "Plastic" beside "Paper", where only paper is listed as a type."""
    keys = {key for each in survey.columns if each.source is source for key in each.members}
    patterns = [survey.words.term(key_sets(survey, source)[key]).usual for key in keys]
    return any(p and re.fullmatch(p, split_unit(title)[0], re.IGNORECASE) for p in patterns)


def review_rows(source: Source) -> None:
    """Values in rows that name nothing, or that stand above the header."""
    source.table.require_no_data_above(source.used)
    if (rest := source.nameless) is not None:
        for row in rest.filled_rows(source.table.numeric)[:1]:
            column = next(iter(source.keys.values()))
            raise rest.fault(row, column, "is empty; give the row a name, or delete it")


def review_sheet(survey: Survey, name: str, given: set[str]) -> None:
    words, book = survey.words, survey.book
    sheet = book.sheet(name)
    absent = [layout.name for layout in words.layouts if layout.name not in book]
    if meant := misspelt(name, absent):
        raise InputError(f"{sheet.place} is no table of this model; is {meant!r} meant?")
    rows = [list(map(as_text, row)) for _, row in sheet.top(book.delimiter(name))]
    if sum(is_number(cell) for row in rows for cell in row if cell) and (
        meant := _likely_subject(survey, rows, given)
    ):
        raise InputError(f"{sheet.place} looks like input; is {meant} meant? {REMEDY}")
    note(f"{sheet.place} is no table of this model, and is ignored")


def _likely_subject(survey: Survey, rows: list[list[str]], given: set[str]) -> str | None:
    words = survey.words
    wanted = [name for name in words.quantities if name not in given]
    squares = [name for name in wanted if words.is_square(name)]
    known = [members for members in survey.members.values() if members.names]

    def are_known(texts: list[str]) -> bool:
        return any(2 * members.positions(texts).count(-1) < len(texts) for members in known)

    for n, row in enumerate(rows):
        margin = [cells[0] for cells in rows[n + 1 :]]
        if survey.readings and len(row) > 1 and are_known(row[1:]) and are_known(margin):
            return "one of the template's tables"
        titles = [t for t in row if words.fields_named(split_unit(t)[0], words.quantities)]
        if normal(row[0]) == "name" and len(titles) > 1 and margin and not are_known(margin):
            return "a further list, to be joined to its like,"
        for name in squares:
            members = survey.members.get(words.quantities[name].sets[0])
            found = sum(at >= 0 for at in members.positions(row)) if members else 0
            if found > max(2, len(row) / 2) or {"from", "to"} <= set(map(normal, row)):
                return " or ".join(map(repr, squares))
        fields = [f for title in row for f in words.fields_named(split_unit(title)[0], wanted)]
        fields = [name for name in fields if words.key(name) not in ("x", "y")]
        has_names = any(normal(title) == "name" or words.set_named(title) for title in row)
        if fields and has_names:
            tables = (
                x.name for x in words.layouts for f, _ in x.quantities.values() if f in fields
            )
            return " or ".join(map(repr, list(dict.fromkeys(tables))[:3]))
    return None
