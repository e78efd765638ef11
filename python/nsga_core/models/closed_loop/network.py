"""The kinds of place and the links between them, in the order that the compiled code expects."""

from typing import NamedTuple

#: The kinds of place that open and close. The set of each has its name with an s.
FACILITIES = (
    "supplier",
    "plant",
    "distributor",
    "collection_centre",
    "disposal_centre",
    "recycling_centre",
    "repair_centre",
)
KINDS = (*FACILITIES, "customer")
#: The kinds that have fixed costs and jobs.
STAFFED = FACILITIES[1:]
#: The kinds among which a collection centre splits its intake, each with the name of its share.
RATIOS = {
    "disposal_centre": "disposal_ratio",
    "recycling_centre": "recycling_ratio",
    "repair_centre": "repair_ratio",
}
#: The kinds that have a cost for each unit, each with the name of its work.
WORK = {
    "plant": "making",
    "disposal_centre": "disposal",
    "recycling_centre": "recycling",
    "repair_centre": "repair",
}
#: The kinds that have an impact for each unit.
POLLUTING = ("plant", "disposal_centre")


class Link(NamedTuple):
    origin: str
    destination: str


LINKS = {
    "supplier_to_plant": Link("supplier", "plant"),
    "plant_to_distributor": Link("plant", "distributor"),
    "distributor_to_customer": Link("distributor", "customer"),
    "customer_to_collection": Link("customer", "collection_centre"),
    "collection_to_disposal": Link("collection_centre", "disposal_centre"),
    "collection_to_recycling": Link("collection_centre", "recycling_centre"),
    "collection_to_repair": Link("collection_centre", "repair_centre"),
    "recycling_to_supplier": Link("recycling_centre", "supplier"),
    "repair_to_distributor": Link("repair_centre", "distributor"),
}


def spoken(name: str) -> str:
    return name.replace("_", " ")


def heading(kind: str) -> str:
    """One word for all places of a kind."""
    return kind.removesuffix("_centre") if kind.endswith("_centre") else f"{kind}s"
