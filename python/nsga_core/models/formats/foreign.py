"""Formats that can be told by their start, and that no model reads."""

import re

_FORMATS = {
    r"\A\s*(\d+\s+){2}\d+[ \t]*\n(\s*-?[\d.]+){9}[ \t]*\n": (
        "Li and Lim's format for pickup and delivery"
    ),
    r"\A\s*n\s+\d+\s+m\s+\d+\s+tmax": "Chao's format for team orienteering",
    r"^\s*(ARISTAS_REQ|REQUIRED[ _-]EDGES|#?Required E)\b": "a format for arc routing",
    r"^ROWS\s*$|^Subject To\s*$": "a linear program's MPS or LP format",
    r"<instance\b": "VRP-REP's XML format",
    r'"type"\s*:\s*"FeatureCollection"': "GeoJSON",
}


def foreign_format(text: str) -> str | None:
    """What is wrong with such a file, for a message."""
    start = text[:20_000]
    if re.search(r"^\s*Route\s*#\s*\d+\s*:", start, re.MULTILINE):
        return "is a solution, and not an instance; give it to `check` after its instance"
    for pattern, name in _FORMATS.items():
        if re.search(pattern, start, re.MULTILINE | re.IGNORECASE):
            return f"is in {name}, which is not modelled"
    return None
