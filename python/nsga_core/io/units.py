"""Units as people write them in a title, such as "Capacity (t)" or "Cost in EUR per km"."""

import re
from dataclasses import dataclass
from unicodedata import normalize

from nsga_core.io.decimals import CURRENCY


def _sizes(**names: float) -> dict[str, float]:
    return {name: size for spellings, size in names.items() for name in spellings.split("_")}


#: Each kind's units, in its smallest usual one. A ton is left out, since it has three sizes.
SIZES = {
    "time": _sizes(s_sec_second=1, min_minute=60, h_hr_hour=3600),
    "distance": _sizes(m_metre_meter=1, km_kilometre_kilometer=1000, mi_mile=1609.344, ft=0.3048),
    "mass": _sizes(g=0.001, kg_kilo_kilogram=1, t_tonne=1000, kt=1e6, lb=0.45359237),
    "volume": _sizes(l_ltr_litre_liter=1, m3_cbm=1000, yd3=764.554857984),
    "energy": _sizes(kwh=1, mwh=1e3, gwh=1e6, twh=1e9, mj=1 / 3.6, gj=1e3 / 3.6, tj=1e6 / 3.6),
    "period": _sizes(d_day=1, week=7, month=30, quarter=91, a_yr_year=365),
    "share": {"%": 0.01, "percent": 0.01},
}
_MULTIPLES = _sizes(k_thousand_000_1000_x1000=1e3, m_mn_mio_million=1e6, bn_billion=1e9)
_COMPOUNDS = {
    "mph": "mi/h",
    "kmh": "km/h",
    "kph": "km/h",
    "tkm": "t/km",
    "tpa": "t/a",
    "cu yd": "yd3",
}
_CURRENCY = re.compile(CURRENCY.pattern + "|euros?|dollars?", re.IGNORECASE)
_SAME_CURRENCY = {"€": "eur", "euro": "eur", "$": "usd", "us$": "usd", "dollar": "usd", "£": "gbp"}


@dataclass(frozen=True)
class Unit:
    #: One of SIZES, "money", "number" for a bare multiple such as thousands, or "" if unknown.
    kind: str
    name: str
    size: float = 1


def parse_unit(text: str) -> list[Unit]:
    """The unit above the line, which has no name if there is none, and those below."""
    text = normalize("NFKC", text).casefold().replace("_", " ")
    text = re.sub(r"(t|kg|g)?\s*co2\s*-?e?q?", r"\1", text)
    text = re.sub("|".join(_COMPOUNDS), lambda found: _COMPOUNDS[found[0]], text)
    return [_unit(part.strip(" .")) for part in re.split(r"/|\bper\b", text)]


def _unit(text: str) -> Unit:
    for kind, sizes in SIZES.items():
        for name in (text, text.removesuffix("s") if len(text) > 2 else text):
            if name in sizes:
                return Unit(kind, name, sizes[name])
    spaced = re.sub(r"^([km])(eur|usd|gbp)$", r"\1 \2", text)
    currency = _CURRENCY.search(spaced)
    multiple = re.sub(r"[\s',\u2019]|s$", "", _CURRENCY.sub("", spaced))
    if currency and (not multiple or multiple in _MULTIPLES):
        name = currency[0].removesuffix("s")
        return Unit("money", _SAME_CURRENCY.get(name, name), _MULTIPLES.get(multiple, 1))
    if multiple in _MULTIPLES:
        return Unit("number", text, _MULTIPLES[multiple])
    first, _, rest = text.partition(" ")
    if (size := _MULTIPLES.get(first.strip("'").removesuffix("s"))) and (unit := _unit(rest)).kind:
        return Unit(unit.kind, text, size * unit.size)
    return Unit("", text)


def is_unit(text: str) -> bool:
    above, *below = parse_unit(text)
    if above.kind in ("number", "period"):
        return False
    return bool(above.kind or (below and not above.name)) and all(unit.kind for unit in below)


def split_unit(title: str) -> tuple[str, str]:
    """A title without its unit, and the unit. Whatever is in brackets at the end counts as one."""
    title = title.replace("\N{FULLWIDTH LEFT PARENTHESIS}", "(").replace(
        "\N{FULLWIDTH RIGHT PARENTHESIS}", ")"
    )
    if found := re.fullmatch(r"(.+?)\s*[(\[](?:in )?([^()\[\]]*)[)\]]\W*", title, re.DOTALL):
        return found[1], found[2].strip()
    for gap in re.finditer(r"[\s_,]+(?:in[\s_]+|/\s*)?|(?=/)", title[:200]):
        if gap.start() and is_unit(title[gap.end() :]):
            return title[: gap.start()], title[gap.end() :]
    return title, ""
