"""What lets an instance's workbook explain itself: a first sheet, prompts and lists."""

from typing import Any

from nsga_core.io.books import Grids
from nsga_core.io.sheets import Cell, as_text
from nsga_core.io.workbooks import Guidance, Prompt
from nsga_core.models.base.schema import ABSENT, NO_LIMIT, REQUIRED
from nsga_core.models.formats.instance_tables import SETTINGS, Layout
from nsga_core.models.formats.vocabulary import GUIDE, Vocabulary

_STEPS = (
    "1. Replace the rows of each sheet by your own. Fill in what is marked as required below; "
    "all else may stay empty.",
    "2. Look through the sheet 'settings'. Every value there applies to your plan.",
    "3. Save the workbook, and run: nsga-core solve YOUR-FILE.xlsx --out results",
    "4. See the plans: nsga-core view results --out page.html",
    "Any units will do, if each kind has one throughout. Or state them in the titles, as in "
    "'capacity (t)', and they are converted.",
    "A sheet for a combination of names can also be written as columns side by side, with one "
    "for each period or type. A sheet or column whose title begins with # is not read.",
)


def explained(model: Any, tables: Grids) -> tuple[Grids, Guidance]:
    words = Vocabulary(model)
    guide: list[list[Cell]] = [[f"How to fill in this {model.model} workbook"]]
    guide += [[step] for step in _STEPS]
    prompts = {}
    for layout in words.layouts:
        names = [field for field, _ in layout.quantities.values()]
        if layout.name == SETTINGS:
            names = [*words.options, *names]
            tables[SETTINGS], prompts[SETTINGS] = _settings(words, tables[SETTINGS], names)
        elif not layout.is_square:
            prompts[layout.name] = _prompts(words, layout)
        guide += [[], [f"Sheet '{layout.name}'", _purpose(words, layout), "Unit", "If it is empty"]]
        guide += [
            [words.key(n), words.term(n).meaning, _unit(words, n), _default(words, n)]
            for n in names
        ]
    return {GUIDE: guide, **tables}, Guidance(prompts, prose=[GUIDE])


def _purpose(words: Vocabulary, layout: Layout) -> str:
    if layout.is_square:
        return "Optional. Names down the side (from) and across the top (to)"
    if len(layout.sets) == 1:
        optional = "Optional. " * words.sets[layout.name].optional
        return optional + (words.term(layout.name).meaning or "A row for each")
    keys = " and ".join(key.replace("_", " ") for key in layout.keys)
    return f"A row for each {keys or 'setting'}"


def _unit(words: Vocabulary, name: str) -> str:
    unit = words.term(name).unit.replace("/", " per ")
    return {"share": "0.05 or 5%", "time": "time_unit, or 08:30"}.get(unit, unit)


def _default(words: Vocabulary, name: str) -> str:
    if name in words.options:
        return words.options[name].default or "not used"
    spec = words.quantities[name]
    if spec.default is REQUIRED:
        return "required"
    if spec.default is ABSENT or (
        spec.default == NO_LIMIT and not words.key(name).startswith("max")
    ):
        return "no limit" if spec.default and words.key(name) == "capacity" else "not used"
    if spec.kind == "flag":
        return str(spec.default).lower()
    return "no limit" if spec.default == NO_LIMIT else as_text(spec.default)


def _help(words: Vocabulary, name: str) -> str:
    meaning, unit = words.term(name).meaning, _unit(words, name)
    parts = meaning, unit and f"Unit: {unit}", f"If empty: {_default(words, name)}"
    return ". ".join(filter(None, parts))


def _settings(
    words: Vocabulary, rows: list[list[Cell]], names: list[str]
) -> tuple[list[list[Cell]], list[Prompt]]:
    helps: dict[Cell, str] = {words.key(name): _help(words, name) for name in names}
    helps |= {"setting": "meaning", "name": "The title of results and plots"}
    prompts = [
        Prompt(2, helps[key], words.options[key].choices, row)
        for row, (key, _) in enumerate(rows, 1)
        if isinstance(key, str) and key in words.options
    ]
    return [[key, value, helps.get(key, "Leave it as it is")] for key, value in rows], prompts


def _prompts(words: Vocabulary, layout: Layout) -> list[Prompt]:
    is_list = len(layout.sets) == 1
    prompts = [
        Prompt(
            column,
            "A name of its own" if is_list else f"From the sheet '{name}'",
            () if is_list else name,
        )
        for column, name in enumerate(layout.sets, 1)
    ]
    for column, (name, spec) in enumerate(layout.quantities.values(), len(prompts) + 1):
        choices = spec.of or (("true", "false") if spec.kind == "flag" else ())
        prompts.append(Prompt(column, _help(words, name), choices))
    return prompts
