"""The list of models, and the functions that pick one."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core._typing import PathLike
from nsga_core.io.books import Book
from nsga_core.io.documents import FORMAT_VERSION, naming, require_version
from nsga_core.io.text import decode, is_json, parse_json, stated_encoding
from nsga_core.models.custom import Model, complete
from nsga_core.models.formats.foreign import foreign_format
from nsga_core.models.formats.instance_json import from_document
from nsga_core.models.formats.reading import from_tables, likely_model, stated_settings
from nsga_core.models.formats.storable import StorableInstance
from nsga_core.search.seeds import choose_seed

# Each is imported when first needed.
MODELS = {
    "waste-routing": "nsga_core.models.waste_routing.instance:WasteRouting",
    "bioenergy": "nsga_core.models.bioenergy.instance:Bioenergy",
    "closed-loop": "nsga_core.models.closed_loop.instance:ClosedLoop",
    "treatment-network": "nsga_core.models.treatment_network.instance:TreatmentNetwork",
    "energy-portfolio": "nsga_core.models.energy_portfolio.instance:EnergyPortfolio",
}


_ENTRY_POINTS = "nsga_core.models"
_registered: dict[str, type[Model]] = {}
_AnyModel = TypeVar("_AnyModel", bound=Model)


def register(model: type[_AnyModel]) -> type[_AnyModel]:
    """A class decorator that makes a `Model` known to `read` and `generate`.

    Args:
        model: A subclass of `Model`.

    Returns:
        The same class.

    Raises:
        InputError: The class lacks a required part, or has a built-in model's name.
    """
    complete(model)
    if model.model in MODELS:
        raise InputError(f"{model.model!r} is the name of a built-in model")
    _registered[model.model] = model
    return model


def _installed() -> dict[str, Any]:
    """Other packages' models, which the command line finds too."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=_ENTRY_POINTS)}


def model_names() -> list[str]:
    return list(MODELS | _registered | _installed())


def model_named(name: object) -> type[StorableInstance]:
    if not (isinstance(name, str) and name in MODELS):
        name = require_choice("model", name, model_names())
        if name not in _registered:
            _installed()[name].load()
        return _registered[require_choice("model", name, _registered)]
    module, _, attribute = MODELS[name].partition(":")
    model: type[StorableInstance] = getattr(import_module(module), attribute)
    return model


def read(
    path: PathLike,
    *,
    model: str | None = None,
    rounding: str | None = None,
    encoding: str | None = None,
) -> StorableInstance:
    """Read an instance of any model. The format is recognised by the content.

    Args:
        path: A JSON file, a workbook, a folder of CSV files, or a public benchmark file.
        model: The model's name, for a file that does not state it.
        rounding: How distances from coordinates are rounded, in place of the file's own rule:
            "none", "nearest", "up", "down", or "dimacs", which truncates to one decimal.
        encoding: The code page of text that is not Unicode, such as "cp1252". By default it is
            guessed, with a warning.

    Returns:
        The instance, validated and read-only.

    Raises:
        InputError: The file cannot be read, or plainly has no feasible plan.

    Examples:
        >>> import nsga_core as nc
        >>> nc.read("examples/town.json").model
        'waste-routing'
    """
    options = {} if rounding is None else {"rounding": rounding}
    stated = None if model is None else model_named(model)
    with stated_encoding(encoding), naming(path), _collector_paused():
        if isinstance(book := Book.open(Path(path)), Book):
            instance = _from_book(book, Path(path).stem, stated, options)
        else:
            instance = _from_text(decode(book, Path(path)), Path(path), model, options)
        if stated and instance.model != model:
            raise InputError(f"is an instance of {instance.model}, and not of {model}")
    return instance


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large table is many small lists without cycles, which it would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _from_book(book: Book, name: str, model: Any, options: Mapping[str, str]) -> StorableInstance:
    settings = stated_settings(book)
    if settings and settings.text("model"):
        model = model_named(settings.choice("model", model_names()))
    elif not (model := model or likely_model(book, list(map(model_named, MODELS)))):
        raise InputError(
            f"does not say which model it is for; give --model, from {', '.join(MODELS)}. "
            "`nsga-core template MODEL --out template.xlsx` shows what each needs"
        )
    model._require_options(options)
    instance: StorableInstance = from_tables(model, book, settings, name, options)
    return instance


def _from_text(
    text: str, path: Path, model: str | None, options: Mapping[str, str]
) -> StorableInstance:
    content = parse_json(text) if is_json(text) else text
    if not (isinstance(content, dict) and {"model", "format_version"} & content.keys()):
        if fault := foreign_format(text):
            raise InputError(fault)
        for name in MODELS:
            if instance := model_named(name)._read_public_with(path.stem, content, options):
                return instance
    if isinstance(content, str):
        if path.suffix.lower() == ".csv":
            raise InputError("is one table, but an instance has several; name their folder")
        start = content.strip().partition("\n")[0][:40]
        raise InputError(f"is in none of the formats that nsga-core reads; it begins {start!r}")
    require_version(content)
    content = ({"model": model} if model else {}) | content
    if "model" in content:
        model_named(content["model"])._require_options(options)
    return from_dict({"name": path.stem} | content | options)


def template(model: str) -> StorableInstance:
    """A tiny example of a model. Save it as an .xlsx file for a workbook to fill in.

    Args:
        model: The model's name.

    Returns:
        An instance that has little more than the required values.

    Raises:
        InputError: There is no such model.
    """
    if example := model_named(model)._example:
        return from_dict({"model": model, **example})
    return generate(model, seed=1)


def from_dict(document: Mapping[str, Any]) -> StorableInstance:
    """Make an instance from the content of its JSON file.

    Args:
        document: That content. Lists may be NumPy arrays.

    Returns:
        The instance.

    Raises:
        InputError: A value is missing or invalid, or plainly no plan is feasible.
    """
    if not isinstance(document, Mapping):
        raise InputError(f"an instance must be a dict, not a {type(document).__name__}")
    require_version({"format_version": FORMAT_VERSION, **document})
    if "model" not in document:
        raise InputError(f"model is missing; choose from {', '.join(MODELS)}")
    instance: StorableInstance = from_document(model_named(document["model"]), document)
    return instance


def generate(
    model: str, *, paper: int | None = None, seed: int | None = None, **sizes: int
) -> StorableInstance:
    """Make a random instance.

    Args:
        model: The model's name.
        paper: The number of one of the paper's test sizes, from 1.
        seed: Makes the instance repeatable.
        **sizes: Your own sizes, such as `customers=200`. Each model's page lists them.

    Returns:
        The instance.

    Raises:
        InputError: The model or a size is unknown, or the instance would be too large.
    """
    kind = model_named(model)
    for size, count in sizes.items():
        require_count(require_choice("size", size, kind._sizes), count, 0, 1_000_000)
    seed = choose_seed(seed)
    name = f"{model}-seed-{seed}"
    if paper is not None:
        if sizes:
            raise InputError("give either one of the paper's sizes or your own, not both")
        if not kind._paper_sizes:
            raise InputError(f"the model {model} has no paper's sizes")
        row = kind._paper_sizes[require_count("paper", paper, 1, len(kind._paper_sizes)) - 1]
        sizes, name = dict(zip(kind._sizes, row, strict=True)), f"{model}-paper-{paper}-seed-{seed}"
    return kind._generate(name, np.random.default_rng(seed), paper, **kind._sizes | sizes)
