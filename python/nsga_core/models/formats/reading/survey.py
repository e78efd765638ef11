"""What is known of a workbook while it is read."""

import dataclasses
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from nsga_core.io.books import Book
from nsga_core.io.faults import Faults
from nsga_core.io.tables import Table, name_index
from nsga_core.models.base.schema import Names
from nsga_core.models.formats.vocabulary import Vocabulary


@dataclass
class Source:
    """A table, and the sets or else the fields that its sheet is named after."""

    sheet: str
    table: Table
    sets: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    #: From the sheet's name.
    unit: str = ""
    #: The columns of names, by their title in the template, such as "waste_type".
    keys: dict[str, int] = field(default_factory=dict)
    #: A column of ids, by which other tables may refer to the names.
    ids: int | None = None
    #: The columns that have been read, or that are known to hold nothing to read.
    used: set[int] = field(default_factory=set)
    #: The columns whose field another one gives more plainly.
    outranked: set[int] = field(default_factory=set)
    #: Rows that name nothing, such as footnotes.
    nameless: Table | None = None

    @property
    def listed(self) -> str | None:
        """The set whose members it lists."""
        return self.sets[0] if len(self.sets) == 1 else None


@dataclass
class Column:
    """Values of one field. A set that is in neither `keys` nor `members` has them throughout."""

    source: Source
    position: int
    field: str
    unit: str = ""
    #: The name that the title gives, by the set's key.
    members: dict[str, str] = dataclasses.field(default_factory=dict)
    #: Whether the title is only another word for the field, and so yields to any other column.
    is_synonym: bool = False

    @property
    def title(self) -> str:
        table = self.source.table
        is_setting = "setting" in table.columns
        return table.as_texts("setting")[0] if is_setting else table.titles[self.position]

    @property
    def where(self) -> str:
        return f"{self.source.table.place}, {self.title!r}"

    @property
    def is_blank(self) -> bool:
        return self.source.table.cells(self.position).count("") == len(self.source.table)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


class Members:
    """A set's names. Other tables may also give one in another case or spacing, or by its id."""

    def __init__(self, names: Names, ids: Names = ()) -> None:
        self.names, self.ids = names, ids or ("",) * len(names)
        self._index = name_index(self.ids) if ids else {}
        self._index |= name_index(names)
        self._index.pop("", None)
        self._folded: dict[str, int] | None = None
        #: Whether the list has a fault, from which faults in other tables would only follow.
        self.is_faulty = False

    def position(self, text: str) -> int | None:
        if text in self._index:
            return self._index[text]
        if self._folded is None:
            counts = Counter(folded := list(map(_folded, self.names)))
            self._folded = {name: at for at, name in enumerate(folded) if counts[name] == 1}
        return self._folded.get(_folded(text))

    def positions(self, texts: list[str]) -> list[int]:
        """-1 for a text that is no name."""
        with suppress(KeyError):
            return list(map(self._index.__getitem__, texts))
        return [-1 if (at := self.position(text)) is None else at for text in texts]


@dataclass
class Survey:
    words: Vocabulary
    book: Book
    faults: Faults = field(default_factory=Faults)
    sources: list[Source] = field(default_factory=list)
    #: The sheets of square matrices, each with its field and its unit.
    squares: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: Whether some table could not be read, and so may hold what seems to be missing.
    has_unread: bool = False
    unread_lists: set[str] = field(default_factory=set)
    unknown_sheets: list[str] = field(default_factory=list)
    #: The sets whose names could be read.
    members: dict[str, Members] = field(default_factory=dict)
    #: For each member, the sheet and the row that list it.
    origins: dict[str, tuple[tuple[str, int], ...]] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    #: All that was not in the template's words, for one note.
    readings: list[str] = field(default_factory=list)
