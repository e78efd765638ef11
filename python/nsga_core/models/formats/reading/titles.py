"""Which columns of a table hold names, and which field each of the others holds."""

import re
from collections.abc import Iterator
from dataclasses import replace

from nsga_core._errors import InputError
from nsga_core.io.sheets import as_text
from nsga_core.io.tables import is_number
from nsga_core.io.units import is_unit, split_unit
from nsga_core.models.base.schema import REQUIRED
from nsga_core.models.formats.instance_tables import key_titles, singular
from nsga_core.models.formats.reading.sheets import NAME_TITLES
from nsga_core.models.formats.reading.survey import Column, Source, Survey
from nsga_core.models.formats.vocabulary import is_remark, normal, spellings

_ENDS = (spellings("from, origin"), spellings("to, destination"))
_VALUE_TITLES = spellings("value, amount, cost")


def related_fields(survey: Survey, source: Source) -> list[str]:
    """Those that the table could hold."""
    words = survey.words
    return list(source.fields) or [
        name
        for name, spec in words.quantities.items()
        if set(spec.sets) & set(source.sets) and not words.is_square(name)
    ]


def key_sets(survey: Survey, source: Source) -> dict[str, str]:
    """The set of each column of names that the table could have."""
    groups = [
        source.sets,
        *(survey.words.quantities[f].sets for f in related_fields(survey, source)),
    ]
    return {key: name for sets in groups for key, name in zip(key_titles(sets), sets, strict=True)}


def holds_numbers(source: Source, column: int) -> bool:
    cells = [cell for cell in source.table.cells(column)[:1000] if cell != ""]
    return 2 * sum(map(is_number, cells)) > len(cells)


def find_keys(survey: Survey, source: Source) -> None:
    """Besides a list's own column of names, which is known."""
    words, table, possible = survey.words, source.table, key_sets(survey, source)
    fields = related_fields(survey, source)

    def mostly_in(column: int, name: str) -> bool:
        texts = [text for text in map(as_text, table.cells(column)[:200]) if text]
        found = survey.members[name].positions(texts) if name in survey.members else []
        return 2 * found.count(-1) < len(found)

    for column, title in enumerate(table.titles):
        key = next((key for key in possible if normal(key) == normal(title)), None)
        name = possible[key] if key else words.set_named(title)
        if name is None or name not in possible.values() or column in source.used:
            continue
        is_field = bool(words.fields_named(title, fields)) and holds_numbers(source, column)
        is_sure = not is_field and (name not in survey.members or (key and not source.listed))
        key = key or singular(name)
        if key not in source.keys and (is_sure or mostly_in(column, name)):
            source.keys[key] = column
            source.used.add(column)
    for column, title in enumerate([] if source.listed else table.titles):
        is_end = any(normal(title) in ends for ends in _ENDS)
        is_margin = not source.keys and (column == 0 or not title or normal(title) in NAME_TITLES)
        if (is_end or is_margin) and column not in source.used:
            free = [
                k
                for k, name in possible.items()
                if k not in source.keys and mostly_in(column, name)
            ]
            unread = [k for k, name in possible.items() if name not in survey.members]
            for key in (free or unread * (column == 0 and not holds_numbers(source, 0)))[:1]:
                source.keys[key] = column
                source.used.add(column)
    if not source.keys and len(table):
        wanted = " or ".join(map(repr, key_titles(source.sets) or possible))
        raise InputError(f"{table.place}, row {table.header_line}: there is no column {wanted}")


def interpret(survey: Survey, source: Source, position: int, title: str) -> Column | None:
    """What a title says. It raises if that could be several things."""
    if not title or is_remark(title):
        return None
    for body, unit in wordings(title):
        if found := _whole(survey, source, position, body) or _with_member(
            survey, source, position, body
        ):
            stated = with_implied_unit(body, unit) if found.is_synonym else unit
            return replace(found, unit=stated or found.unit or source.unit)
    return None


def wordings(title: str) -> list[tuple[str, str]]:
    """A title as a whole, and then as words and a unit. A sign such as % is never just dropped."""
    body, unit = split_unit(title)
    above, slash, below = unit.partition("/")
    as_rate = [(f"{body} per {below}", above)] * bool(slash)
    return [(title, "")] * (normal(body) != normal(title) and not slash) + as_rate + [(body, unit)]


def with_implied_unit(body: str, unit: str) -> str:
    """The words themselves may hold a unit, as "Cost per km" and "Minutes" do."""
    implied = body if is_unit(body) else split_unit(body)[1]
    return f"{unit} {implied}".strip() if not unit or implied.startswith("per") else unit


def _best(survey: Survey, source: Source, fields: list[str], member_of: str = "") -> list[str]:
    """Of several fields, those whose sets fit the table best."""
    possible = key_sets(survey, source)
    own = [*source.sets, *(possible[key] for key in source.keys)]
    sets = {*own, member_of} - {""}

    def fit(name: str) -> tuple[bool, ...]:
        axes = survey.words.quantities[name].sets
        return (
            axes == source.sets and not member_of,
            set(axes) == sets,
            set(axes) >= sets,
            axes[0] in own[:1],
        )

    fields = [
        name for name in fields if not member_of or member_of in survey.words.quantities[name].sets
    ]
    best = max(map(fit, fields), default=None)
    return [name for name in fields if fit(name) == best]


def _named(survey: Survey, source: Source, title: str, member_of: str = "") -> list[str]:
    """A list's own fields go first, and then those that only vary over its set."""
    fields, words = related_fields(survey, source), survey.words
    own = [name for name in fields if words.quantities[name].sets[0] in source.sets[:1]]
    if found := _best(survey, source, words.fields_named(title, own), member_of):
        return found
    others = _best(survey, source, words.fields_named(title, fields), member_of)
    exact = [name for name in others if normal(words.key(name)) == normal(title)]
    return exact if source.listed else others


def _single(survey: Survey, source: Source, position: int, fields: list[str]) -> str:
    if len(fields) > 1:
        table = source.table
        raise InputError(
            f"{table.place}, row {table.header_line}: the column {table.titles[position]!r} could "
            f"be {' or '.join(fields[:4])}; put the one that is meant in its title"
        )
    return fields[0]


def _whole(survey: Survey, source: Source, position: int, title: str) -> Column | None:
    fields = _named(survey, source, title)
    if not fields and source.fields and (normal(title) in _VALUE_TITLES or is_unit(title)):
        fields = _best(survey, source, list(source.fields))
    if not fields:
        return None
    name = _single(survey, source, position, fields)
    is_synonym = normal(title) not in (normal(name), normal(survey.words.key(name)))
    spec = survey.words.quantities[name]
    has_clocks = spec.is_time and any(":" in text for text in source.table.as_texts(position))
    if (
        is_synonym
        and spec.kind != "flag"
        and not (spec.of or has_clocks or holds_numbers(source, position))
    ):
        return None
    return Column(source, position, name, is_synonym=is_synonym)


def halves(title: str) -> Iterator[tuple[str, str]]:
    """Each way to read a title as a field's words and a name, of which the first has no words."""
    yield "", title
    for gap in re.finditer(r"(?i)[\s_:,(-]+(?:(?:to|of|for|in)\s+)?", title[:200]):
        left, right = title[: gap.start()], title[gap.end() :]
        yield left, right.removesuffix(")") if "(" in gap[0] else right
        yield right, left


def wide_fields(survey: Survey, source: Source, words: str, member_of: str) -> list[str]:
    """What a column for one member of that set could hold, if its title has these other words."""
    if words:
        return _named(survey, source, words, member_of)
    fields = _best(survey, source, related_fields(survey, source), member_of)
    vocabulary = survey.words
    main = [
        name
        for name in fields
        if vocabulary.quantities[name].default is REQUIRED or vocabulary.term(name).blank_is_zero
    ]
    return main or fields


def _with_member(survey: Survey, source: Source, position: int, title: str) -> Column | None:
    open_sets = {k: s for k, s in key_sets(survey, source).items() if k not in source.keys}
    for words, text in halves(title):
        for key, name in open_sets.items():
            members = survey.members.get(name)
            at = members.position(text) if members else None
            if members and at is not None and (fields := wide_fields(survey, source, words, name)):
                field = _single(survey, source, position, fields)
                unit = with_implied_unit(words.strip("()[]"), "")
                return Column(source, position, field, unit, {key: members.names[at]})
    return None
