"""What a model's sets and fields mean, and what else planners call them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Term:
    meaning: str = ""
    #: Such as "money/distance", from money, amount, emissions, energy, distance, time, hour, share.
    unit: str = ""
    #: Other titles, separated by commas.
    also: str = ""
    #: Whether an empty cell, which is otherwise a fault, stands for 0.
    blank_is_zero: bool = False
    #: For a set that need not be listed: the name of its one member, if nothing shows others.
    sole: str = ""
    #: A pattern for the usual names of its members, which may be the titles of columns.
    usual: str = ""


#: By the name of a set, an option or a field, or else by a field's key.
Terms: TypeAlias = Mapping[str, Term]

COMMON: Terms = {
    "x": Term("Position on a flat map, in place of longitude", "distance", "easting, x coordinate"),
    "y": Term("Position on a flat map, in place of latitude", "distance", "northing, y coordinate"),
    "latitude": Term("Degrees north, such as 52.205. Distances are then in km", "", "lat"),
    "longitude": Term("Degrees east, such as 0.119", "", "lon, long, lng"),
    "existing": Term("True if it is open in every plan", "", "exists, built, already open"),
    "periods": Term(
        "The periods, in their order",
        also="years, months, quarters, weeks, seasons",
        sole="1",
        usual=r"(?:(?:period|year|month|quarter|week|fy|[pqtwym])\W*)?\d+(?:\W+[a-z]?\d+)*"
        r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[ucirelyto][a-z]*)?\W*\d*"
        r"|spring|summer|autumn|fall|winter",
    ),
    "waste_types": Term(
        "The kinds of waste that are kept apart",
        also="types, waste, streams, waste streams, fractions, materials",
        sole="waste",
        usual=r".*(?:paper|glass|plastic|metal|cans|card|packaging|organic|bio|food|garden|green"
        r"|rest|residual|general|mixed|refuse|recycl|textile|wood|bulky|hazardous|waste).*",
    ),
}
