"""Tell which legacy code page a file is in. A few names decide little, so callers say the guess."""

import re
from contextlib import suppress

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman")
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp866", "cp932", "gb18030", "cp949", "cp950"]
# The letters beyond ASCII of Western Europe's languages together, and of some others each.
_ALPHABETS = (
    "àáâãäåæçèéêëíîïñòóôõöøœùúûüß",
    "ąćęłńóśźż",
    "áäčďéěíĺľňóôŕřšťúůýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
    "âçğıi̇öşü",  # noqa: RUF001
    "āąčēęėģīįķļņšūųž",
)
_SIGNS = set("€£°§©®µ·\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\xa0\xab\xbb\xb2\xd7")


def guess_code_page(content: bytes) -> str:
    sample = b" ".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\xff]{0,40}", content[: 2**22]))
    if _is_japanese(content[: 2**20]):
        return "cp932"
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHERS).best():
            return match.encoding
    oddities = {}
    for name in _LATIN:
        with suppress(UnicodeDecodeError):
            oddities[name] = _oddities(sample.decode(name))
    return min(oddities, key=oddities.__getitem__)


def _is_japanese(content: bytes) -> bool:
    """Kana and the common kanji begin with bytes that other Asian code pages hardly use."""
    text = content.decode("cp932", "replace")
    words = [word for word in re.findall(r"[^\x00-\x7f]+", text) if len(word) > 1]
    common = sum(b"\x81" < c.encode("cp932", "replace") < b"\x99" for c in "".join(words))
    return common > 0.8 * sum(not c.isascii() for c in text)


def _oddities(text: str) -> int:
    """Characters that belong to no one language, or that stand where none would."""
    foreign = [c.lower() for c in text if not c.isascii() and c not in _SIGNS]
    strays = min(sum(c not in alphabet for c in foreign) for alphabet in _ALPHABETS)
    for before, c, after in zip(text, text[1:], text[2:] + " ", strict=False):
        if not c.isascii() and before.isalpha():
            sign_inside = c in _SIGNS and c != "\u2019" and after.isalpha()
            strays += sign_inside or (c.isupper() and before.islower())
    return strays
