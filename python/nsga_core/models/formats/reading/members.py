"""The names in each set: from its own list, or else from the tables that use them."""

import math
import re
from collections import Counter, defaultdict
from contextlib import suppress

import numpy as np

from nsga_core._errors import InputError, note
from nsga_core.io.tables import Table, is_number, misspelt, text_fault
from nsga_core.io.units import is_unit, split_unit
from nsga_core.models.base.places import GEOGRAPHIC, PLANAR
from nsga_core.models.base.schema import REQUIRED
from nsga_core.models.formats.instance_tables import singular
from nsga_core.models.formats.reading.leftovers import is_descriptive
from nsga_core.models.formats.reading.sheets import NAME_TITLES, is_known, name_column, unlisted
from nsga_core.models.formats.reading.survey import Members, Source, Survey
from nsga_core.models.formats.reading.titles import (
    find_keys,
    halves,
    holds_numbers,
    interpret,
    key_sets,
    wide_fields,
)
from nsga_core.models.formats.vocabulary import normal


def read_members(survey: Survey) -> None:
    missing = unlisted(survey)
    for name in (
        name for name in survey.words.sets if name not in {*missing, *survey.unread_lists}
    ):
        lists = [source for source in survey.sources if source.listed == name]
        with survey.faults.caught():
            _read_lists(survey, name, lists)
    readable = []
    for source in survey.sources:
        with survey.faults.caught():
            if not source.listed or source.listed in survey.members:
                find_keys(survey, source)
                readable.append(source)
    survey.has_unread |= len(readable) < len(survey.sources)
    survey.sources = readable
    for source in readable:
        _set_aside_rows(source)
    for name in missing:
        with survey.faults.caught():
            _infer(survey, name)
    model, known = survey.words.model, survey.members
    if known.keys() >= survey.words.sets.keys():
        ids = model._derived_sets({name: each.ids for name, each in known.items()})
        survey.origins |= model._derived_sets(survey.origins)
        for name, names in model._derived_sets(
            {n: each.names for n, each in known.items()}
        ).items():
            known[name] = Members(names, ids[name])


def _coordinates(survey: Survey, source: Source) -> list[int]:
    words = survey.words
    fields = [name for name in words.quantities if words.key(name) in (*PLANAR, *GEOGRAPHIC)]
    titles = enumerate(source.table.titles)
    return [c for c, title in titles if words.fields_named(split_unit(title)[0], fields)]


def _read_lists(survey: Survey, name: str, lists: list[Source]) -> None:
    found: dict[str, tuple[str, tuple[str, int]]] = {}
    faults = survey.faults.count
    for source in lists:
        column = _prepare_list(survey, source)
        table = source.table
        _tell_apart(survey, source, column)
        texts = table.as_texts(column)
        survey.faults.add_alike(
            [
                table.fault(r, column, fault)
                for r, text in enumerate(texts)
                if (fault := text_fault(text))
            ]
        )
        ids = table.as_texts(source.ids) if source.ids is not None else [""] * len(table)
        for text, its_id, line in zip(texts, ids, table.lines, strict=True):
            if text:
                found.setdefault(text, (its_id, (table.place, line)))
        if survey.words.sets[name].optional:
            _note_bare_row(table, column)
    if lists and not found and not survey.words.sets[name].optional:
        raise InputError(f"{lists[0].table.place} has no rows")
    survey.members[name] = Members(tuple(found), tuple(its_id for its_id, _ in found.values()))
    survey.members[name].is_faulty = survey.faults.count > faults
    survey.origins[name] = tuple(origin for _, origin in found.values())


def _prepare_list(survey: Survey, source: Source) -> int:
    """Returns the column of names."""
    table, words = source.table, survey.words
    column = name_column(words, source)
    if column is None:
        texts = (
            c
            for c, t in enumerate(table.titles)
            if not (is_known(words, t) or holds_numbers(source, c))
        )
        column = next((c for c in texts if "" not in table.cells(c)), None)
    if column is None:
        raise InputError(f"{table.place}, row {table.header_line}: there is no column 'name'")
    if normal(table.titles[column]) != "name":
        survey.readings.append(f"{table.titles[column]!r} as the names of the {source.listed}")
    elif sum(normal(title) == "name" for title in table.titles) > 1:
        last = [title for title in table.titles if normal(title) == "name"][-1]
        raise InputError(
            f"{table.place}, row {table.header_line}: the column {last!r} appears twice"
        )
    source.keys[singular(source.sets[0])] = column
    source.used.add(column)
    _set_aside_rows(source)
    for c, title in enumerate(table.titles):
        is_id = normal(title) in NAME_TITLES[1:3] or (
            words.set_named(title) == source.listed and normal(title).endswith(("id", "no", "code"))
        )
        if is_id and c != column and len(set(table.cells(c)) - {""}) == len(table):
            source.ids = c
            source.used.add(c)
    if table.ends_in_total():
        points = [table.cells(c)[-1] for c in _coordinates(survey, source)]
        if (points and points.count("") == len(points)) or _ends_in_sums(table):
            _drop_sum(table)
        else:
            note(f"{table.place}, row {table.lines[-1]} is read like the others; delete a sum")
    return column


def _drop_sum(table: Table) -> None:
    note(f"{table.place}, row {table.lines[-1]} is taken for a sum, and left out")
    table.keep(range(len(table) - 1))


def _ends_in_sums(table: Table) -> bool:
    """Whether the last row holds the sum of the others in some column."""
    for column in range(len(table.titles)):
        with suppress(InputError):
            *others, last = np.nan_to_num(table.numbers(column, optional=True))
            if last and len(others) > 1 and math.isclose(sum(others), last, rel_tol=1e-4):
                return True
    return False


def _set_aside_rows(source: Source) -> None:
    table = source.table
    named = table.filled_rows(list(source.keys.values())[: 1 if source.listed else None])
    if len(named) < len(table):
        source.nameless = table.only(sorted(set(range(len(table))) - set(named)))
        table.keep(named)


def _tell_apart(survey: Survey, source: Source, column: int) -> None:
    """Places that share a name get numbers, unless another table refers to them by it."""
    table, axes = source.table, _coordinates(survey, source)
    texts = table.as_texts(column)
    if not axes or len(set(texts)) == len(texts):
        return
    points = list(zip(*map(table.as_texts, axes), strict=True))
    spots = defaultdict[str, set[tuple[str, ...]]](set)
    for text, point in zip(texts, points, strict=True):
        spots[text] |= {point} if all(point) else set()
    shared = {text: sorted(each) for text, each in spots.items() if len(each) > 1}
    others = [
        s for s in survey.sources if not s.listed and source.listed in key_sets(survey, s).values()
    ]
    if not shared or (source.ids is None and any(len(other.table) for other in others)):
        return
    # By id or position, and not by row, so that sorting the rows changes no name.
    for row, (text, point) in enumerate(zip(texts, points, strict=True)):
        if point in shared.get(text, ()):
            tag = (
                shared[text].index(point) + 1
                if source.ids is None
                else table.only([row]).as_texts(source.ids)[0]
            )
            table.cells(column)[row] = f"{text} ({tag})"
    some = ", ".join(map(repr, list(shared)[:3])) + f" and {len(shared) - 3} more" * (
        len(shared) > 3
    )
    note(f"{table.place}: different places share a name, and are numbered: {some}")


def _note_bare_row(table: Table, column: int) -> None:
    """Where every column has a default, a footnote under the table would pass for a member."""
    filled = table.filled_rows([c for c in range(len(table.titles)) if c != column])
    for row in sorted(set(range(len(table))) - set(filled))[:1] if filled else ():
        name = table.as_texts(column)[row]
        note(f"{table.place}, row {table.lines[row]}: {name!r} has only the default values")


def _infer(survey: Survey, name: str) -> None:
    words, term = survey.words, survey.words.term(name)
    own = [f for f, spec in words.quantities.items() if spec.sets == (name,)]
    needed = [words.key(f) for f in own if words.quantities[f].default is REQUIRED]
    is_located = any(words.key(f) in PLANAR for f in own)
    names = [] if needed or is_located else _in_rows(survey, name) or _in_titles(survey, name)
    if not (names or term.sole):
        if close := next((s for s in survey.unknown_sheets if misspelt(s, [name])), None):
            survey.unknown_sheets.remove(close)
            raise InputError(
                f"the table {name!r} is missing; is {survey.book.sheet(close).place} meant?"
            )
        columns = ", ".join(["name", *needed, *["latitude", "longitude"] * is_located])
        raise InputError(f"the table {name!r} is missing; add it, with the columns {columns}")
    survey.members[name] = Members(tuple(names or [term.sole]))
    survey.origins[name] = (("", 0),) * len(survey.members[name].names)
    shown = ", ".join(map(repr, survey.members[name].names[:12])) + " and more" * (len(names) > 12)
    survey.readings.append(f"the {name.replace('_', ' ')} as {shown}")


def _in_rows(survey: Survey, name: str) -> list[str]:
    words, texts = survey.words, []
    references = [field for field, spec in words.quantities.items() if spec.of == name]
    for source in survey.sources:
        columns = [c for key, c in source.keys.items() if key_sets(survey, source)[key] == name]
        own = [field for field in references if words.quantities[field].sets == source.sets]
        if not words.term(name).usual:  # the periods that plants retire in are not all periods
            columns += [c for c, t in enumerate(source.table.titles) if words.fields_named(t, own)]
        if columns and not source.listed and source.table.ends_in_total():
            _drop_sum(source.table)
        texts += [text for c in columns for text in source.table.as_texts(c) if text]
    return _in_order(texts)


def _in_order(texts: list[str]) -> list[str]:
    """Each once, as they come, but numbers such as years in rising order."""
    first = list({text.casefold(): text for text in reversed(texts)}.values())
    names = sorted(first, key=lambda text: texts.index(text))
    return sorted(names, key=int) if all(n.isdecimal() and len(n) < 10 for n in names) else names


def _in_titles(survey: Survey, name: str) -> list[str]:
    """Titles of columns of numbers that mean nothing else, such as "Paper" or "Demand 2030"."""
    words, pattern = survey.words, survey.words.term(name).usual or "(?!)"
    usual, unusual, given = [], dict[str, tuple[str, str]](), Counter[str]()
    for source in (s for s in survey.sources if name in key_sets(survey, s).values()):
        for c, title in enumerate(source.table.titles):
            if c in source.used or not holds_numbers(source, c) or is_descriptive(title):
                continue
            if column := interpret(survey, source, c, title):
                given[column.field] += 1
                continue
            ways = [
                (text, fields)
                for others, text in [*halves(title), *halves(split_unit(title)[0])][::-1]
                if (fields := wide_fields(survey, source, others, name))
            ]
            ways.sort(key=lambda way: len(way[0]))
            for text, fields in ways[:1]:
                spec, term = words.quantities[fields[0]], words.term(fields[0])
                if re.fullmatch(pattern, text, re.IGNORECASE):
                    usual.append(text)
                elif (
                    (spec.default is REQUIRED or term.blank_is_zero)
                    and set(spec.sets) - survey.members.keys() == {name}
                    and (source.fields or source.sets[0] == spec.sets[0])
                ):
                    unusual[text] = fields[0], split_unit(title)[1]
    unusual = {text: each for text, each in unusual.items() if usual or not given[each[0]]}
    # Alone, or with a unit of amount, a title can hardly be anything else.
    is_plain = len(unusual) < 2 or all(is_unit(unit) for _, unit in unusual.values())
    if (usual and unusual) or not is_plain or any(map(is_number, unusual)):
        raise InputError(
            f"the columns {', '.join(map(repr, unusual))} may be {name.replace('_', ' ')}; list "
            f"those in a sheet {name!r}, or put # before the titles that are none"
        )
    return _in_order(usual or list(unusual))
