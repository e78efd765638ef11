"""Gather the faults of a file, so that one message can list them all."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from nsga_core._errors import InputError

#: Begins each line of a message that lists several faults.
ITEM = "\n- "
_MOST_LISTED, _MOST_ALIKE = 30, 3


class Faults:
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}
        #: Of all that were added, even if they are not listed or are listed once.
        self.count = 0

    def add(self, fault: InputError | str) -> None:
        self._messages[str(fault)] = None
        self.count += 1

    def add_alike(self, faults: Sequence[InputError]) -> None:
        """Those of one column. Of many, only the first few are listed."""
        *first, last = [str(fault) for fault in faults[:_MOST_ALIKE]] or [""]
        more = f" (and {len(faults) - _MOST_ALIKE:,} more below)" * (len(faults) > _MOST_ALIKE)
        self.count += len(faults)
        self._messages |= dict.fromkeys([*first, last + more] if last else [])

    @contextmanager
    def caught(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self, advice: str) -> None:
        messages = list(self._messages)
        if len(messages) == 1:
            raise InputError(f"{messages[0]}{'' if messages[0][-1] == '?' else '.'} {advice}")
        if messages:
            more = [f"and {len(messages) - _MOST_LISTED} more"] * (len(messages) > _MOST_LISTED)
            heading = f"has {len(messages)} faults. {advice}"
            raise InputError(ITEM.join([heading, *messages[:_MOST_LISTED], *more]))
