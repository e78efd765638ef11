"""The steps from tables to an instance. All faults are gathered for one message."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core.io.books import Book
from nsga_core.io.documents import naming
from nsga_core.io.settings import Settings, unknown_setting
from nsga_core.io.tables import label
from nsga_core.models.base.places import PLANAR
from nsga_core.models.base.schema import REQUIRED, require_room
from nsga_core.models.formats.instance_tables import key_titles
from nsga_core.models.formats.reading import leftovers
from nsga_core.models.formats.reading.conversion import Conversion, time_unit_in
from nsga_core.models.formats.reading.members import read_members
from nsga_core.models.formats.reading.sheets import open_sheets
from nsga_core.models.formats.reading.squares import NoNamesError, Square
from nsga_core.models.formats.reading.survey import Column, Source, Survey
from nsga_core.models.formats.reading.titles import interpret, with_implied_unit, wordings
from nsga_core.models.formats.reading.values import Gathering, Reading
from nsga_core.models.formats.vocabulary import Vocabulary, is_remark, normal


def from_tables(
    model: Any, book: Book, settings: Settings | None, name: str, overrides: Mapping[str, str]
) -> Any:
    """`overrides` are options that replace those in the settings."""
    survey = Survey(Vocabulary(model), book)
    open_sheets(survey)
    read_members(survey)
    options = _read_settings(survey, settings) if settings else {}
    for source in survey.sources:
        _read_titles(survey, source)
    _drop_outranked_synonyms(survey)
    _record_readings(survey)
    squares = []
    for sheet, (field, _) in survey.squares.items():
        with survey.faults.caught():
            if survey.words.quantities[field].sets[0] not in survey.members:
                continue
            try:
                squares.append(Square(survey, sheet))
            except NoNamesError:
                if normal(field) in normal(sheet):
                    raise
                survey.unknown_sheets.append(sheet)  # such as "Hours", about something else
    with survey.faults.caught():
        options |= _implied_time_unit(survey, squares, options)
    values = _read_values(survey, squares, options.get("time_unit"))
    _review(survey, set(values))
    survey.faults.raise_any(
        f"For a workbook to compare with, run: nsga-core template {model.model} --out template.xlsx"
    )
    values |= {each: survey.members[each].names for each in survey.words.sets}
    forgotten = model._complete_tables(values)
    if survey.readings or settings is None:
        note(f"{name} is read as {'; '.join([model.model, *dict.fromkeys(survey.readings)])}")
        for remark in forgotten:
            note(remark)
    return model(
        name=(settings and settings.text("name")) or name, **values, **{**options, **overrides}
    )


def _read_settings(survey: Survey, settings: Settings) -> dict[str, str]:
    """Returns the options. Any field may be set here, for all members at once."""
    words, options = survey.words, {}
    for name, option in words.options.items():
        with survey.faults.caught():
            if name == "time_unit" and (spelt_out := time_unit_in(settings.text(name))):
                options[name] = spelt_out
            elif settings.text(name):
                options[name] = settings.choice(name, option.choices)
    single = [name for name, spec in words.quantities.items() if not spec.sets]
    others = [name for name in words.quantities if not words.is_square(name)]
    for row in settings.besides(["name", *words.options]):
        title = row.as_texts("setting")[0]
        for text, stated in wordings(title):
            unit = stated or row.as_texts("unit")[0]
            found = words.fields_named(text, single) or words.fields_named(text, others)
            found = [name for name in found if normal(name) == normal(text)] or found
            if found := [name for name in found if words.key(name) == name] or found:
                break
        if len(found) == 1 or (found and not words.quantities[found[0]].sets):
            if normal(text) != normal(words.key(found[0])):
                unit = with_implied_unit(text, unit)
            _add_column(survey, Column(Source("", row), row.columns["value"], found[0], unit))
        elif not is_remark(title):
            survey.faults.add(
                unknown_setting(row, ["name", *words.options, *map(words.key, single)])
            )
    return options


def _read_titles(survey: Survey, source: Source) -> None:
    table = source.table
    for position, title in enumerate(table.titles):
        if position in source.keys.values() or position == source.ids:
            continue
        if (
            position
            and title == table.titles[position - 1]
            and table.cells(position) == table.cells(position - 1)
        ):
            source.used.add(position)  # two columns that are merged
            continue
        with survey.faults.caught():
            if column := interpret(survey, source, position, title):
                _add_column(survey, column)
    with survey.faults.caught():
        _require_distinct_rows(source)


def _add_column(survey: Survey, column: Column) -> None:
    source = column.source
    source.used.add(column.position)
    for other in (each for each in survey.columns if each.source is source):
        if label(other.title) == label(column.title):
            where = f"{source.table.place}, row {source.table.header_line}"
            raise InputError(f"{where}: the column {column.title!r} appears twice")
    survey.columns.append(column)
    if not survey.words.quantities[column.field].of:
        source.table.numeric = [*source.table.numeric, column.position]


def _require_distinct_rows(source: Source) -> None:
    table, columns = source.table, list(source.keys.values())
    rows = list(zip(*map(table.as_texts, columns), strict=True))
    if len(set(rows)) < len(rows):
        first = dict[tuple[str, ...], int]()
        row = next(row for row, names in enumerate(rows) if first.setdefault(names, row) != row)
        subject = f"{rows[row][0]!r} repeats" if len(columns) == 1 else "these names repeat"
        raise table.fault(row, columns[0], f"{subject} row {table.lines[first[rows[row]]]}")


def _drop_outranked_synonyms(survey: Survey) -> None:
    """A column such as "Size" is no demand if another column plainly is."""
    plain = {c.field for c in survey.columns if not (c.is_synonym or c.is_blank) and c.source.sheet}
    for column in [c for c in survey.columns if c.is_synonym and c.field in plain]:
        survey.columns.remove(column)
        column.source.used.discard(column.position)
        column.source.outranked.add(column.position)


def _record_readings(survey: Survey) -> None:
    words, titles = survey.words, defaultdict[str, dict[str, None]](dict)
    for column in (column for column in survey.columns if not column.is_blank):
        key, source, spec = words.key(column.field), column.source, words.quantities[column.field]
        told = {*source.keys, *column.members}
        spread = [
            title.replace("_", " ")
            for title, name in zip(key_titles(spec.sets), spec.sets, strict=True)
            if title not in told and name in survey.members and len(survey.members[name].names) > 1
        ]
        if label(column.title) != label(key) or (spread and len(source.sets) < 2):
            each = f" for each {' and '.join(spread)}" * bool(spread)
            titles[key + each][repr(column.title)] = None
    survey.readings += [
        f"{', '.join(list(each)[:12])} as {meant}" for meant, each in titles.items()
    ]


def _implied_time_unit(
    survey: Survey, squares: list[Square], options: Mapping[str, str]
) -> dict[str, str]:
    """If the settings have none, that of the titles. Without one, times are in hours."""
    words = survey.words
    if "time_unit" in options or "time_unit" not in words.options:
        return {}
    columns = [c for c in survey.columns if "time" in words.term(c.field).unit and not c.is_blank]
    units = [(f, unit, f"the table {f!r}") for s in squares for f, (unit, _) in s.fields.items()]
    units += [
        (c.field, c.unit, c.where)
        for c in columns
        if not all(":" in str(cell) for cell in c.source.table.cells(c.position) if cell)
    ]
    durations = [
        (time_unit_in(unit), where) for f, unit, where in units if words.quantities[f].is_time
    ]
    stated = [unit for unit, _ in durations if unit]
    if not stated:
        return {}
    for where in (where for unit, where in durations if not unit):
        raise InputError(f"{where} has no unit, but other times have; add one, or set time_unit")
    has_bare_rate = any(words.term(f).unit.endswith("/time") and not unit for f, unit, _ in units)
    unit = "hours" if has_bare_rate else stated[0]
    survey.readings.append(f"time_unit as {unit}")
    return {"time_unit": unit}


def _read_values(survey: Survey, squares: list[Square], time_unit: str | None) -> dict[str, Any]:
    words, values = survey.words, dict[str, Any]()
    by_field = defaultdict(list)
    for column in survey.columns:
        spec = words.quantities[column.field]
        if not column.is_blank and {*spec.sets, spec.of or ""} - {""} <= survey.members.keys():
            by_field[column.field].append(column)
    sizes = defaultdict(tuple, {name: members.names for name, members in survey.members.items()})
    require_room(words.model, sizes, [*by_field, *(f for square in squares for f in square.fields)])
    in_kilometres = any(words.key(name) == "latitude" for name in by_field)
    conversion = Conversion(time_unit, sizes["periods"], in_kilometres=in_kilometres)
    planar = [c for name in by_field for c in by_field[name] if words.key(name) in PLANAR]
    for column in planar:
        column.unit = column.unit or next((each.unit for each in planar if each.unit), "")

    def reading(name: str, unit: str) -> Reading:
        factor = conversion.factor(unit, words.term(name).unit)
        return Reading(words.quantities[name], time_unit, factor, unit)

    for square in squares:
        with survey.faults.caught():
            for name, matrix in square.read(reading):
                if values.setdefault(name, matrix) is not matrix:
                    raise InputError(f"two tables give {name!r}; keep one")
    # The required fields go first, so that theirs are the units that the others are converted to.
    for name in sorted(by_field, key=lambda f: words.quantities[f].default is not REQUIRED):
        gathering, faults = Gathering(survey, name, by_field[name]), survey.faults.count
        for column in by_field[name]:
            with survey.faults.caught():
                with naming(column.where):
                    how = reading(name, column.unit)
                gathering.add(column, how)
        values[name] = gathering.result() if survey.faults.count == faults else None
    survey.readings += [f"every {kind} in {unit}" for kind, unit in conversion.converted.items()]
    return values


def _review(survey: Survey, given: set[str]) -> None:
    words = survey.words
    for source in survey.sources:
        leftovers.review_columns(survey, source)
        with survey.faults.caught():
            leftovers.review_rows(source)
    for sheet in survey.unknown_sheets:
        with survey.faults.caught():
            leftovers.review_sheet(survey, sheet, given)
    for layout in [] if survey.has_unread else words.layouts:
        for key, (name, spec) in layout.quantities.items():
            is_needed = all(
                each in survey.members and survey.members[each].names for each in spec.sets
            )
            if spec.default is REQUIRED and name not in given and is_needed:
                kind = "column" if spec.sets else "setting"
                is_wide = len(spec.sets) > 1 and not layout.is_square
                other = f" or in {spec.sets[0]!r}" if is_wide else ""
                survey.faults.add(
                    f"{key} is missing; give it as a {kind} in the table {layout.name!r}{other}"
                )
