"""A plan as GeoJSON (RFC 7946): a point for each place, and a line for each route or flow."""

import json
from collections.abc import Mapping
from typing import Any

from nsga_core._errors import InputError
from nsga_core.models.base.scene import Scene


def to_geojson(scene: Scene, objectives: Mapping[str, float]) -> bytes:
    diagram = next((each for each in scene.diagrams if each.places.space == "globe"), None)
    if diagram is None:
        raise InputError("GeoJSON needs places with latitude and longitude")
    places = diagram.places
    points = [[x - 360 * round(x / 360), y] for x, y in places.points.tolist()]
    visited = {place for path in diagram.paths for place in path.places}.union(diagram.in_use)
    features = [
        _feature("Point", point, {"name": name, "kind": kind, "used": place in visited})
        for place, (name, kind, point) in enumerate(
            zip(places.names, places.kinds, points, strict=True)
        )
    ]
    for path in diagram.paths:
        facts = {
            "name": path.label,
            "kind": "route" if path.amount is None else "flow",
            **path.facts,
        }
        features.append(_feature("LineString", [points[place] for place in path.places], facts))
    document = {"type": "FeatureCollection", "objectives": objectives, "features": features}
    return json.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
