"""An instance that reads and writes itself and its plans. Every model derives from it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

from nsga_core._errors import InputError
from nsga_core._typing import PathLike
from nsga_core.io.atomic import write_bytes
from nsga_core.io.books import Book, Grids, grid, is_for_tables, is_workbook_path, write_tables
from nsga_core.io.documents import FORMAT_VERSION, naming, to_json
from nsga_core.io.settings import Settings, settings_grid
from nsga_core.io.sheets import CsvSheet
from nsga_core.io.text import decode, is_json, parse_json
from nsga_core.io.workbooks import to_workbook
from nsga_core.models.base.instance import Instance
from nsga_core.models.base.plan import Plan
from nsga_core.models.base.schema import Option, specs
from nsga_core.models.base.terms import Terms
from nsga_core.models.formats import instance_json, instance_tables, plan_tables, template
from nsga_core.models.formats.geojson import to_geojson


class StorableInstance(Instance):
    _terms: ClassVar[Terms] = {}
    #: The template's content, as `from_dict` takes it.
    _example: ClassVar[Mapping[str, Any]] = {}

    def read_plan(self, path: PathLike) -> Plan:
        with naming(path):
            if isinstance(content := Book.open(Path(path)), Book):
                return self._read_plan_book(content)
            text = decode(content, Path(path))
            if is_json(text):
                return self._aligned(self.plan_type._from_dict(parse_json(text)))
            if Path(path).suffix.lower() in (".csv", ".tsv"):
                return self._read_plan_book(
                    Book([(Path(path).stem, CsvSheet("the table", [], text))])
                )
            return self._read_public_plan(text)

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **instance_json.to_document(self)}

    def save(self, path: PathLike) -> None:
        if is_workbook_path(path):
            tables, guidance = template.explained(type(self), instance_tables.to_tables(self))
            write_tables(path, tables, guidance=guidance)
        elif is_for_tables(Path(path)):
            write_tables(path, instance_tables.to_tables(self), instance_tables.table_names(self))
        else:
            write_bytes(path, to_json(self.to_dict()))

    def save_plan(self, plan: Plan | Mapping[str, Any] | PathLike, path: PathLike) -> None:
        plan = self._as_shown(plan)[0]
        if Path(path).suffix.lower() == ".geojson":
            write_bytes(path, to_geojson(self._scene(plan), plan.objectives))
        elif is_workbook_path(path):
            write_bytes(path, self._plan_workbook(plan))
        elif is_for_tables(Path(path)):
            write_tables(path, self._plan_book(plan))
        else:
            plan.save(path)

    def _plan_workbook(self, plan: Plan) -> bytes:
        return to_workbook(self._plan_book(plan) | self._handouts(plan))

    def _plan_book(self, plan: Plan) -> Grids:
        tables = {plan_tables.SUMMARY: settings_grid(self.model, plan.objectives)}
        tables |= self._plan_tables(plan)
        for name, rows in plan.details.items():
            if rows:
                tables[f"{name}_details" if name in tables else name] = grid(rows)
        return tables

    def _read_plan_book(self, book: Book) -> Plan:
        stated = {}
        if plan_tables.SUMMARY in book:
            summary = Settings(book, plan_tables.SUMMARY)
            summary.choice("model", [self.model])
            summary.expect(offered := self._offered_objectives())
            stated = {name: summary.number(name) for name in summary.among(offered)}
        plan = self._read_plan_tables(book)
        plan.objectives = {name: value for name, value in stated.items() if value is not None}
        return plan

    # A model may override these, for public formats and for tables of its own design.

    def _offered_objectives(self) -> dict[str, str]:
        """Those that a plan may state, if there are more than `objectives` lists."""
        return self.objectives

    @classmethod
    def _read_public(cls, name: str, content: Any) -> Self | None:
        """Read text or parsed JSON in one of the model's public formats. None if it is in none."""
        return None

    @classmethod
    def _read_public_with(cls, name: str, content: Any, options: Mapping[str, str]) -> Self | None:
        """The same, with options that replace the format's own."""
        instance = cls._read_public(name, content)
        if instance is None or not options:
            return instance
        cls._require_options(options)
        return replace(instance, **options)

    @classmethod
    def _require_options(cls, options: Mapping[str, str]) -> None:
        for name in options.keys() - specs(cls, Option):
            raise InputError(f"{name} does not apply to the model {cls.model}")

    @classmethod
    def _complete_tables(cls, values: dict[str, Any]) -> list[str]:
        """Add to the fields that were read from tables, and say what may have been forgotten."""
        return []

    def _plan_tables(self, plan: Any) -> Grids:
        return plan_tables.to_tables(plan)

    def _handouts(self, plan: Any) -> Grids:
        """Further sheets for a plan's workbook, which are never read back."""
        return {}

    def _read_plan_tables(self, book: Book) -> Plan:
        return plan_tables.from_tables(self, book)

    def _read_public_plan(self, text: str) -> Plan:
        raise InputError("is not a JSON plan")

    def _public_plan(self, plan: Any) -> tuple[str, str] | None:
        """A plan in a public solution format, with that format's file ending, if one fits."""
        return None
