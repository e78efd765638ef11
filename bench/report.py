"""Timing, and writing a result into the docs."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "benchmarks.md"
DATA = Path(os.environ.get("NSGA_CORE_DATA", ROOT.parent / "shared" / "data"))


def best_times(calls, rounds):
    """The least time of each call. They take turns, so that noise meets them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for number, call in enumerate(calls):
            started = perf_counter()
            call()
            best[number] = min(best[number], perf_counter() - started)
    return best


def duration(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"


def times(ratio):
    return f"{ratio:,.{0 if ratio >= 20 else 1}f}\N{MULTIPLICATION SIGN}"


def table(header, rows):
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine(*packages):
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("nsga-core", "numpy", *packages))
    return (
        f"<sub>{found[1] if found else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}; Python {platform.python_version()}, {versions}.</sub>"
    )


def publish(name, *paragraphs):
    """Print a result, and put it between its markers on the benchmark page."""
    text = "\n\n".join(paragraphs)
    print(text, flush=True)
    opening, closing = f"<!-- {name} -->\n", f"<!-- /{name} -->"
    before, found, rest = PAGE.read_text(encoding="utf-8").partition(opening)
    if not found:
        raise SystemExit(f"{PAGE} has no part named {name}")
    after = rest.partition(closing)[2]
    PAGE.write_text(f"{before}{opening}{text}\n{closing}{after}", encoding="utf-8")
