"""Numbers as people write them, with decimal commas and thousands separators."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from nsga_core._errors import InputError

NO_RESULT = "the formula has no stored result, so recalculate the workbook and save it"
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_POINT = re.compile(
    rf"[+-]?(?:\d+\.?\d*|\.\d+|[1-9]\d{{0,2}}(?:,\d{{2}})*(?:,\d{{3}})+(?:\.\d*)?){_EXPONENT}",
    re.ASCII,
)
_WITH_COMMA = re.compile(
    rf"[+-]?(?:\d+,?\d*|,\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d*)?){_EXPONENT}", re.ASCII
)
_GAP = re.compile("[ \xa0\u2009\u202f'\u2019]")
_WITH_GAPS = re.compile(rf"[+-]?\d{{1,3}}(?:{_GAP.pattern}\d{{3}})+(?:[.,]\d*)?", re.ASCII)
CURRENCY = re.compile(
    r"(?:US|AU?|CA?|NZ|HK|R)?\$|[€£¥₹₩₺₽₪₦₱฿]"
    r"|(?<![A-Za-z])(?:EUR|USD|GBP|CHF|JPY|CNY|INR|AUD|CAD|SEK|NOK|DKK|PLN|CZK|BRL|ZAR|zł|Kč|kr\.?)"
    r"(?![A-Za-z])"
)


def _without_currency(text: str) -> str:
    """Accounts write a negative amount in brackets."""
    if not (found := CURRENCY.search(text)):
        return text
    before, after = text[: found.start()].strip(), text[found.end() :].strip()
    if before.strip("+-(") and after.strip(")"):
        return text
    bare = before + after
    return f"-{bare[1:-1].strip()}" if bare[:1] + bare[-1:] == "()" else bare


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that fits it."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if not (text[:1].isdigit() and text[-1:].isdigit()):
        text = _without_currency(text)
    exponent = ""
    if text.endswith("%") and "e" not in text.lower():
        text, exponent = text[:-1].rstrip(), "e-2"
    if len(text) > 400:
        return {}
    if _WITH_GAPS.fullmatch(text):
        text = _GAP.sub("", text)
    found = {}
    if _WITH_POINT.fullmatch(text):
        found["."] = float(text.replace(",", "") + exponent)
    if _WITH_COMMA.fullmatch(text):
        found[","] = float(text.replace(".", "").replace(",", ".") + exponent)
    return found


class Decimals:
    """Reads 1,234 and 1.234 by the mark that the other numbers show, and never by a guess.

    `others` gives those numbers. Only if they show none, the `wider` ones decide.
    """

    def __init__(
        self,
        others: Callable[[], Iterable[str]],
        wider: "Decimals | None" = None,
        *,
        trusts_point: bool = False,
    ) -> None:
        self._others, self._wider, self._trusts_point = others, wider, trusts_point

    @cached_property
    def _marks(self) -> set[str]:
        marked = (readings(text) for text in self._others() if "." in text or "," in text)
        marks = {next(iter(found)) for found in marked if len(found) == 1}
        return marks or (self._wider._marks if self._wider else marks)

    def read(self, text: str) -> float:
        found = readings(text)
        if not found or not all(map(math.isfinite, found.values())):
            hint = f"; {NO_RESULT}" if text.startswith("=") else ""
            raise InputError(f"{text[:40]!r} is not a number{hint}")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if len(self._marks) == 1:
            return found[next(iter(self._marks))]
        if self._trusts_point and "." in text and not self._marks:
            return found["."]
        small, large = sorted(found.values(), key=abs)
        cause = "use both marks" if self._marks else "do not show which mark is the decimal one"
        raise InputError(
            f"{text!r} may be a little over {int(small)} or {large:.0f}, and the other numbers "
            f"{cause}; write {text}0 or {large:.0f}"
        )


def typed_number(text: str) -> float:
    """A number that stands alone, as in an argument."""
    return Decimals(list, trusts_point=True).read(text.strip())
