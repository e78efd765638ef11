"""A plan whose decisions are lists of flat records, as tables."""

from dataclasses import astuple, fields
from typing import Any, get_args, get_type_hints

from nsga_core.io.books import Book, Grids
from nsga_core.io.tables import Table
from nsga_core.models.base.plan import Plan

SUMMARY = "summary"


def _record_types(kind: type[Plan]) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {name: get_args(hints[name])[0] for name in kind._table_names()}


def to_tables(plan: Plan) -> Grids:
    return {
        name: [[c.name for c in fields(record)], *(list(astuple(r)) for r in getattr(plan, name))]
        for name, record in _record_types(type(plan)).items()
    }


def from_tables(instance: Any, book: Book) -> Plan:
    kind: type[Plan] = instance.plan_type
    records, tables = _record_types(kind), {}
    for name, record in records.items():
        hints = get_type_hints(record)
        numbers = [column for column, hint in hints.items() if hint in (int, float)]
        tables[name] = book.table(name, [c for c in hints if c not in numbers], numbers)
        tables[name].require(*hints)
    decisions: dict[str, Any] = {
        name: _records(instance, records[name], table) for name, table in tables.items()
    }
    return kind(**decisions)


def _records(instance: Any, record: Any, table: Table) -> list[Any]:
    hints, columns = get_type_hints(record), {}
    for column in fields(record):
        name, hint = column.name, hints[column.name]
        values: list[Any]
        if members := column.metadata.get("set"):
            names = getattr(instance, members)
            values = [names[position] for position in table.positions(name, names, members)]
        elif hint in (int, float):
            values = table.numbers(name).tolist()
            for row, value in enumerate(values):
                if value < 0 or (hint is int and value % 1):
                    fault = "is negative" if value < 0 else "is not an integer"
                    raise table.fault(row, name, f"{value:g} {fault}")
            values = list(map(hint, values))
        elif choices := get_args(hint):
            values = [choices[place] for place in table.positions(name, choices, "choices")]
        else:
            values = table.texts(name)
        columns[name] = values
    rows = zip(*columns.values(), strict=True)
    return [record(**dict(zip(columns, row, strict=True))) for row in rows]
