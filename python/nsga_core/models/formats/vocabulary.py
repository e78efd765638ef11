"""What a title in a planner's workbook stands for."""

import re
from collections import defaultdict
from collections.abc import Container
from functools import lru_cache
from typing import Any
from unicodedata import normalize

from nsga_core.io.tables import label
from nsga_core.models.base.schema import NameSet, Option, Quantity, specs
from nsga_core.models.base.terms import COMMON, Term
from nsga_core.models.formats.instance_tables import layouts, singular

#: The sheet of a template that explains the others.
GUIDE = "start here"
_SPELLINGS = {"center": "centre", "maximum": "max", "minimum": "min", "liter": "litre"}


@lru_cache(maxsize=4096)
def normal(title: str) -> str:
    """The same for a title in any case, spacing or punctuation, and for its plural."""
    words = map(singular, re.findall(r"[^\W_]+", normalize("NFKC", title).casefold()))
    return "".join(_SPELLINGS.get(word, word) for word in words)


def spellings(titles: str) -> list[str]:
    return [normal(title) for title in titles.split(",") if title]


def is_remark(title: str) -> bool:
    """A sheet or column that is marked as no input."""
    return title.startswith("#") or label(title) == label(GUIDE)


class Vocabulary:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.sets: dict[str, NameSet] = specs(model, NameSet)
        self.options: dict[str, Option] = specs(model, Option)
        self.quantities: dict[str, Quantity] = specs(model, Quantity)
        self.layouts = layouts(model)
        self._terms: dict[str, Term] = {**COMMON, **model._terms}
        self._sets = {word: name for name in self.sets for word in spellings(self.term(name).also)}
        self._sets |= {normal(name): name for name in self.sets}
        # The fields by their key as it is, by any spelling of it, and by other words.
        self._fields: tuple[dict[str, list[str]], ...] = tuple(defaultdict(list) for _ in range(3))
        for name in self.quantities:
            key = self.key(name)
            titles = [label(key)], {normal(key), normal(name)}, set(spellings(self.term(name).also))
            for fields, words in zip(self._fields, titles, strict=True):
                for word in words:
                    fields[word].append(name)

    def key(self, name: str) -> str:
        """The title of a field's column."""
        return (self.quantities[name].key if name in self.quantities else None) or name

    def term(self, name: str) -> Term:
        return self._terms.get(name) or self._terms.get(self.key(name), Term())

    def set_named(self, title: str) -> str | None:
        """Also from a title such as "Depot name"."""
        word = normal(title)
        return self._sets.get(word) or self._sets.get(re.sub("(name|id|no|code|list)$", "", word))

    def fields_named(self, title: str, among: Container[str]) -> list[str]:
        """Those with that key, or else those for which it is another word."""
        for fields, word in zip(
            self._fields, (label(title), normal(title), normal(title)), strict=True
        ):
            if found := [name for name in fields.get(word, ()) if name in among]:
                return found
        return []

    def is_square(self, name: str) -> bool:
        sets = self.quantities[name].sets
        return len(sets) == 2 and sets[0] == sets[1]
