"""Which sheet is about what, and where its header is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from nsga_core._errors import InputError
from nsga_core.io.books import Book
from nsga_core.io.settings import Settings
from nsga_core.io.sheets import as_text
from nsga_core.io.tables import Table, is_number, label, misspelt
from nsga_core.io.units import is_unit, split_unit
from nsga_core.models.formats.instance_tables import SETTINGS, Layout
from nsga_core.models.formats.reading.survey import Source, Survey
from nsga_core.models.formats.vocabulary import Vocabulary, is_remark, normal, spellings

NAME_TITLES = spellings("name, id, code, label, no, number, ref, location, address")
_SETTINGS_NAMES = spellings("settings, parameters, options, general, config, assumptions")
_KIND_TITLES = spellings("type, kind, role, category")


def _settings_sheet(book: Book) -> str | None:
    if SETTINGS in book:
        return SETTINGS
    return next((name for name in book.sheets() if normal(name) in _SETTINGS_NAMES), None)


def stated_settings(book: Book) -> Settings | None:
    return None if (name := _settings_sheet(book)) is None else Settings(book, name)


def likely_model(book: Book, models: Sequence[Any]) -> Any | None:
    """The one that knows more of the sheets' names and titles than any other does."""
    scores = [
        sum(_familiarity(words, book, name) for name in book.sheets())
        for words in map(Vocabulary, models)
    ]
    return models[scores.index(max(scores))] if scores.count(max(scores)) == 1 else None


def _familiarity(words: Vocabulary, book: Book, name: str) -> int:
    layout, fields, _ = _subject(words, name)
    if not (layout or fields):
        return 0
    header = book.header(name, lambda title: is_known(words, title))
    titles = [split_unit(as_text(title))[0] for title in header[1][1]] if header else []
    known = sum(bool(words.fields_named(title, words.quantities)) for title in titles[:50])
    return 2 + bool(layout and normal(layout.name) == normal(name)) + known


def _subject(words: Vocabulary, name: str) -> tuple[Layout | None, list[str], str]:
    """The template's table that a sheet stands for, or else the fields, and any unit."""
    for same in (label, normal):
        for layout in words.layouts[1:]:
            if same(layout.name) == same(name) and not layout.is_square:
                return layout, [], ""
    body, unit = split_unit(name.replace("_", " "))
    body = re.sub(r"(?i) ?(matrix|matrices|table|list|data)$", "", body)
    if unit and not is_unit(unit):
        return None, [], ""  # a copy, such as "customers (old)"
    if members := words.set_named(body):
        if normal(body) == normal(words.term(members).sole):
            return None, [], ""  # a sheet called "waste" could be about anything
        return next(layout for layout in words.layouts if layout.name == members), [], unit
    several = [field for field, spec in words.quantities.items() if len(spec.sets) > 1]
    return None, words.fields_named(body, several), unit or body * is_unit(body)


def open_sheets(survey: Survey) -> None:
    words, book = survey.words, survey.book
    for name, sheet in book.sheets().items():
        if name == _settings_sheet(book) or is_remark(name):
            continue
        if not any(map(sheet.top, sheet.delimiters())):
            continue
        layout, fields, unit = _subject(words, name)
        if layout and label(layout.name) != name and layout.name in book:
            layout = None
        if layout and normal(layout.name) != normal(name) and _is_aside(survey, layout, name):
            layout = None
        faults = survey.faults.count
        with survey.faults.caught():
            if layout or (fields and not words.is_square(fields[0])):
                sets = layout.sets if layout else ()
                _add(survey, Source(name, _table(survey, name), sets, tuple(fields), unit))
            elif fields:
                survey.squares[name] = fields[0], unit
            else:
                survey.unknown_sheets.append(name)
                continue
            meant = layout.name if layout else words.key(fields[0])
            if label(meant) != name:
                survey.readings.append(f"{sheet.place} as {meant}")
        if survey.faults.count > faults:
            survey.has_unread = True
            survey.unread_lists.update(layout.sets if layout and len(layout.sets) == 1 else ())
    with survey.faults.caught():
        _adopt_unknown_sheet(survey)
    _split_by_name(survey)


def _is_aside(survey: Survey, layout: Layout, name: str) -> bool:
    """An optional list under another name needs some field, or it may be about anything."""
    words = survey.words
    own = [field for field, spec in words.quantities.items() if spec.sets[:1] == layout.sets]

    def is_field(title: str) -> bool:
        return bool(words.fields_named(split_unit(title)[0], own) or is_unit(split_unit(title)[1]))

    return (
        words.sets[layout.sets[0]].optional
        and not survey.book.header(name, is_field)
        and SETTINGS in survey.book
    )


def is_known(words: Vocabulary, title: str) -> bool:
    return any(
        normal(text) in (*NAME_TITLES, "from", "to")
        or words.set_named(text)
        or words.fields_named(text, words.quantities)
        for text in (title, split_unit(title)[0])
    )


def _table(survey: Survey, name: str) -> Table:
    book, words = survey.book, survey.words
    if header := book.header(name, lambda title: is_known(words, title)):
        delimiter, first = header[0], book.sheet(name).top(header[0])[0]
        # A matrix has only names for titles, and one of those further down may be a known word.
        is_matrix = first[1][0] == "" and "" not in first[1][1:] and len(first[1]) > 1
        is_weak = sum(is_known(words, as_text(title)) for title in header[1][1]) < 2
        table = book.under(name, delimiter, first if is_matrix and is_weak else header[1])
    else:
        rows = book.sheet(name).top(delimiter := book.delimiter(name))
        widest = max(rows, key=lambda row: len(row[1]) - row[1].count("") + (row[1][0] == ""))
        if widest[1][0] != "" and any(is_number(cell) for cell in widest[1] if cell != ""):
            raise InputError(_no_header(book.sheet(name).place))
        table = book.under(name, delimiter, widest)
    if sum(bool(re.fullmatch(r"-?\d+[.,]\d{3,}", title)) for title in table.titles) > 1:
        raise InputError(_no_header(table.place))
    _join_headers(words, table)
    return table


def _no_header(place: str) -> str:
    return f"{place} has no header; add a first row of titles, such as name, latitude, longitude"


def _join_headers(words: Vocabulary, table: Table) -> None:
    """Two rows of titles, such as "Demand" over "Paper" and "Glass", or titles over units."""

    def is_field(title: str) -> bool:
        return bool(words.fields_named(split_unit(title)[0], words.quantities))

    titles = table.titles
    line, cells = table.above[-1] if table.above else (-1, [])
    below = [as_text(table.cells(c)[0]) for c in range(len(titles))] if len(table) else []
    numbers = [text for text in below if text and is_number(text)]
    first = next((c for c, title in enumerate(titles) if title), 0)
    if line == table.header_line - 1 and any(is_field(as_text(cell)) for cell in cells[1:]):
        upper, lower = [*map(as_text, cells), *[""] * len(titles)], titles
    elif (
        below
        and below[first] in ("", titles[first])
        and len(numbers) != 1
        and all(re.fullmatch(r"(19|2[01])\d\d", text) for text in numbers)
        and any(
            text and (is_unit(text) or is_field(t)) for t, text in zip(titles, below, strict=True)
        )
    ):
        upper, lower = titles, below
        table.keep(range(1, len(table)))
    else:
        return
    table.titles, group = [], ""
    for top, bottom in zip(upper, lower, strict=False):
        group = top or group
        if top and bottom != top and is_unit(bottom := bottom.strip("()[]")):
            table.titles.append(top if split_unit(top)[1] else f"{top} ({bottom})")
        elif bottom and is_field(group) and not is_known(words, bottom):
            body, unit = split_unit(group)
            table.titles.append(f"{body}: {bottom}" + f" ({unit})" * bool(unit))
        else:
            table.titles.append(bottom or top)


def _add(survey: Survey, source: Source) -> None:
    """A list of places with a column that says which are depots, say, becomes one for each."""
    table = source.table
    for column, title in enumerate(table.titles if source.listed else ()):
        if normal(title) in _KIND_TITLES:
            kinds = [survey.words.set_named(text) for text in table.as_texts(column)]
            if len(set(kinds) - {None}) > 1:
                if None in kinds:
                    choices = ", ".join(survey.words.sets)
                    raise table.fault(kinds.index(None), column, f"must be one of {choices}")
                source.used.add(column)
                survey.readings.append(f"{title!r} as the kind of each place")
                for kind in filter(None, dict.fromkeys(kinds)):
                    rows = [row for row, each in enumerate(kinds) if each == kind]
                    survey.sources.append(
                        replace(source, table=table.only(rows), sets=(kind,), keys={})
                    )
                return
    survey.sources.append(source)


def unlisted(survey: Survey) -> list[str]:
    """The sets that are needed and have no table."""
    listed = {source.listed for source in survey.sources} | survey.unread_lists
    return [n for n, spec in survey.words.sets.items() if not spec.optional and n not in listed]


def _adopt_unknown_sheet(survey: Survey) -> None:
    """The one list with a name of its own is taken for the first set that is missing."""
    words, book = survey.words, survey.book
    missing = [name for name in unlisted(survey) if not words.term(name).sole]
    lists = [
        name
        for name in survey.unknown_sheets
        if any(
            sum(map(is_number, row)) > 1 for _, row in book.sheet(name).top(book.delimiter(name))
        )
        and not misspelt(name, [layout.name for layout in words.layouts])
    ]
    if missing and len(lists) == 1:
        survey.unknown_sheets.remove(lists[0])
        survey.unread_lists.add(missing[0])
        _add(survey, Source(lists[0], _table(survey, lists[0]), (missing[0],)))
        survey.unread_lists.remove(missing[0])
        survey.readings.append(f"{book.sheet(lists[0]).place} as {missing[0]}")


def _split_by_name(survey: Survey) -> None:
    """Rows called "Depot", say, in another list, if that set has no table of its own."""
    for missing in (name for name in unlisted(survey) if not survey.words.term(name).sole):
        for source in [source for source in survey.sources if source.listed]:
            table, column = source.table, name_column(survey.words, source)
            texts = [] if column is None else table.as_texts(column)
            rows = [
                r
                for r, text in enumerate(texts)
                if normal(text).rstrip("0123456789") == normal(missing)
            ]
            if 0 < len(rows) < len(table):
                survey.sources.append(
                    replace(source, table=table.only(rows), sets=(missing,), keys={})
                )
                survey.readings.append(f"the row {texts[rows[0]]!r} as one of the {missing}")
                table.keep(sorted(set(range(len(table))) - set(rows)))


def name_column(words: Vocabulary, source: Source) -> int | None:
    titles = [normal(title) for title in source.table.titles]
    own = [
        c for c, title in enumerate(source.table.titles) if words.set_named(title) == source.listed
    ]
    own.sort(key=lambda c: titles[c].endswith(("id", "no", "code")))
    named = [titles.index(word) for word in NAME_TITLES if word in titles]
    return next(iter(named if "name" in titles else own + named), None)
