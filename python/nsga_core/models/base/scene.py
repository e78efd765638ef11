"""What there is to see of a plan, in terms that no model owns: places, paths and bars."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from nsga_core._typing import Floats

Rows: TypeAlias = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Places:
    """The same for every plan of an instance. On the globe, a point is longitude and latitude."""

    names: Sequence[str]
    kinds: Sequence[str]
    points: Floats
    #: A sketch is made from distances. Layers are columns, one for each kind.
    space: Literal["globe", "plane", "sketch", "layers"]


@dataclass(frozen=True)
class Path:
    """A route through places, or with an `amount` a flow between two."""

    places: Sequence[int]
    #: The route or period to which it belongs.
    group: str = ""
    label: str = ""
    amount: float | None = None
    #: Further facts about it, for GeoJSON.
    facts: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Diagram:
    title: str
    places: Places
    #: The label of each facility that is in use.
    in_use: Mapping[int, str]
    paths: Sequence[Path]


@dataclass(frozen=True)
class Bar:
    """In a schedule, it covers the periods from `start` up to `end`."""

    row: str
    series: str
    start: int
    end: int


@dataclass(frozen=True)
class Chart:
    """Over periods: a schedule of `bars`, or else stacked `series`."""

    title: str
    periods: Sequence[str]
    bars: Sequence[Bar] = ()
    series: Mapping[str, Sequence[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Scene:
    diagrams: Sequence[Diagram] = ()
    charts: Sequence[Chart] = ()
    #: The column of the plan's tables that holds the paths' groups.
    group_by: str = ""
    #: Tables to show in place of the plan's own.
    tables: Mapping[str, Rows] | None = None
    #: Further ones, which are made only if there is room for them.
    long_tables: Mapping[str, Callable[[], Rows]] = field(default_factory=dict)
