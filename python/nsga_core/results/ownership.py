"""Which files in a results folder an earlier run wrote, so that no other is ever removed."""

from collections.abc import Collection, Iterable
from itertools import count
from pathlib import Path, PurePosixPath

from nsga_core._errors import InputError, note
from nsga_core.results.contents import PLOT_FILES
from nsga_core.results.loading import FRONT_FILE, RUN_FILE, read_run


def earlier_files(folder: Path) -> list[str]:
    """Those that its run.json lists. A damaged or foreign one lists none."""
    try:
        run = read_run(folder)
    except InputError:
        return []
    if "files" in run:
        names = run["files"] if isinstance(run["files"], list) else []
    elif type(plans := run.get("plans")) is int and "versions" in run:
        names = _implied_files(folder, plans)
    else:
        return []
    return [RUN_FILE, *(name for name in names if _is_inside(name) and (folder / name).is_file())]


def _implied_files(folder: Path, plans: int) -> list[str]:
    """The first format gives only the number of plans. Its tables are there for all or none."""
    numbers = range(min(plans, sum(1 for _ in folder.glob("plans/*.json")) + 10_000))
    names = [FRONT_FILE, *PLOT_FILES, *(f"plans/{number}.json" for number in numbers)]
    tables = [f"/{path.name}" for path in folder.glob("plans/0/*.csv")]
    for ending in (".sol", ".xlsx", *tables):
        each = [f"plans/{number}{ending}" for number in numbers]
        names += each if all((folder / name).is_file() for name in each) else []
    return names


def _is_inside(name: object) -> bool:
    if not isinstance(name, str) or set(name) & set("\\:\0"):
        return False
    return not PurePosixPath(name).is_absolute() and ".." not in PurePosixPath(name).parts


def require_not_input(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """By identity, so that no link or other spelling hides an input."""
    sources = {_identity(path): path for path in inputs if path.exists()}
    for target in (path for path in targets if sources and path.exists()):
        if source := sources.get(_identity(target)):
            raise InputError(
                f"{source} is an input, and would be replaced; write elsewhere, or copy it"
            )


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def move_aside(folder: Path, names: Iterable[str], own: Collection[str]) -> None:
    """A file of the user's that has the name of a new one gets another name."""
    for path in (folder / name for name in names if name not in own):
        if path.exists():
            others = (path.with_stem(f"{path.stem}-kept-{number}") for number in count(1))
            kept = path.rename(next(other for other in others if not other.exists()))
            note(f"{path} was not from an earlier run, and is now {kept.name}")
