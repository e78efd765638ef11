"""What every model's plan has in common."""

import json
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias, get_args

from nsga_core._errors import InputError
from nsga_core._typing import PathLike
from nsga_core.io.atomic import write_bytes
from nsga_core.io.documents import require_json_ending, require_version, to_json
from nsga_core.io.tables import label, misspelt

#: Tables by name, each a list of rows, each with its cells by column.
Tables: TypeAlias = dict[str, list[dict[str, Any]]]


def one_of(members: str) -> Any:
    """Declare a field of a plan's record that holds a name from one of the instance's sets.

    Args:
        members: The name of that set.

    Returns:
        The dataclass field.
    """
    return field(metadata={"set": members})


def _refuse_slips(record: Any, kind: Any, place: str) -> None:
    """A plan may carry other keys, but not one that is nearly that of an absent field."""
    if not (isinstance(record, dict) and is_dataclass(kind)):
        return
    known = {each.name: each.type for each in fields(kind)}
    absent = [each.name for each in fields(kind) if each.repr and each.name not in record]
    for key in record.keys() - known.keys():
        if meant := misspelt(label(str(key)), absent):
            raise InputError(f"{place}unknown key {key!r}; is {meant!r} meant?")
    for name, hint in known.items():
        if isinstance(rows := record.get(name), list) and (inner := get_args(hint)):
            for number, row in enumerate(rows if is_dataclass(inner[0]) else ()):
                _refuse_slips(row, inner[0], f"{name}[{number}]: ")


@dataclass(kw_only=True)
class Plan:
    """A plan's decisions, and the objective values that it states.

    Attributes:
        objectives: The stated values, by name.
        details: Tables that follow from the decisions, such as cost by kind. `check` neither uses
            nor tests them.
    """

    model: ClassVar[str]

    objectives: dict[str, float] = field(default_factory=dict)
    details: Tables = field(default_factory=dict, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The content of the plan's JSON file."""
        document: dict[str, Any] = json.loads(self._to_json())
        return document

    def _to_json(self) -> bytes:
        details = {"details": self.details} if self.details else {}
        return to_json({"model": self.model, **self._stored_keys(), **details}, compact=True)

    def _stored_keys(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def save(self, path: PathLike) -> None:
        """Write JSON. For a workbook or CSV files, see `Instance.save_plan`."""
        require_json_ending(Path(path), "for other forms than JSON, use instance.save_plan")
        write_bytes(path, self._to_json())

    @classmethod
    def _from_dict(cls, document: Any) -> Self:
        import msgspec

        require_version(document)
        if document.get("model") != cls.model:
            raise InputError(f"the plan's model is {document.get('model')!r}, not {cls.model!r}")
        _refuse_slips(document, cls, "")
        try:
            decisions = {key: value for key, value in document.items() if key != "details"}
            return msgspec.convert(decisions, cls, strict=False)  # takes 3.0 for 3
        except msgspec.ValidationError as error:
            raise InputError(f"is not a {cls.model} plan: {error}") from None

    @classmethod
    def _table_names(cls) -> list[str]:
        """The fields that hold decisions, each a list of dataclasses."""
        return [each.name for each in fields(cls) if each.repr and each.name != "objectives"]

    def _records(self) -> dict[str, list[Any]]:
        return {name: getattr(self, name) for name in self._table_names()}

    def _leeway(self) -> float:
        """How far a stated objective may be off, if its file rounds it."""
        return 0.0
