"""Damaged files get an InputError and nothing else, and absurd ones get it at once.

NSGA_CORE_FUZZ multiplies the number of mutations.
"""

import io
import json
import os
import random
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import pytest

import nsga_core as nc
from nsga_core.io.points import read_points
from nsga_core.io.toml import read_toml
from nsga_core.models.registry import MODELS
from nsga_core.study.design import parse

STORED = Path(__file__).parent / "formats" / "1"
ROUNDS = int(os.environ.get("NSGA_CORE_FUZZ", "1"))
WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"1e15",
    b"NaN",
    b"null",
    b"true",
    b"[]",
    b"{}",
    b'""',
    b"[[1]]",
    b"0.5",
]
WORDS += [b'"', b",", b"\n", b"\x00", b"\xff", b"x", b"9" * 30, b'"x"', b"=", b"#", b";", b"1,234"]


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        pieces = re.split(
            rng.choice([rb'("[^"\n]*"|[\w.-]+)', rb"([^\n]*\n)", rb"(\[[^\[\]]*\])"]), content
        )
        at, kind = rng.randrange(len(pieces)) | 1, rng.random()
        if kind < 0.1 or at >= len(pieces):
            content = content[: rng.randrange(len(content) + 1)]
        else:
            pieces[at] = rng.choice(WORDS if kind < 0.7 else pieces[1::2])
            content = b"".join(pieces)
    return content


def mutated_archive(content, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutated(old.read(name), rng) if name == victim else old.read(name))
    return out.getvalue()


def fuzz(path, read, rounds):
    """Returns how many mutants were refused."""
    rng, refused = random.Random(path.name), 0
    for _ in range(rounds * ROUNDS):
        file = rng.choice(sorted(path.iterdir())) if path.is_dir() else path
        content = file.read_bytes()
        file.write_bytes(
            (mutated_archive if file.suffix in (".xlsx", ".ods") else mutated)(content, rng)
        )
        try:
            with warnings.catch_warnings(action="ignore", category=nc.InputWarning):
                read(path)
        except nc.InputError:
            refused += 1
        file.write_bytes(content)
    return refused


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("form", "rounds"), [(".json", 60), ("", 25), (".xlsx", 10)])
def test_instances_and_plans(model, form, rounds, tmp_path):
    instance = nc.read(STORED / model / "instance.json")
    instance.save(tmp_path / f"instance{form}")
    instance.save_plan(STORED / model / "plan.json", tmp_path / f"plan{form}")

    def use_instance(path):
        task = nc.read(path)._task(None, "paper")
        task.evaluate(
            task.space.sample(
                2, nc.Optimizer(task, seed=1)._run.evolution.context.random.generator()
            )
        )

    def use_plan(path):
        instance.check(path)
        instance.save_plan(path, tmp_path / "again")

    refused = fuzz(tmp_path / f"instance{form}", use_instance, rounds)
    assert refused + fuzz(tmp_path / f"plan{form}", use_plan, rounds) > rounds // 5


@pytest.mark.parametrize(
    "content",
    [
        "2 2\n10 5.\n10 7.\n4\n1 2\n5\n3 1\n",
        "2 1\n0 0\n1 1\n2 2\n10\n50\n3 4\n7\n1\n0\n",
        "2 1 10 0 0\n0 0 0\n1 3 0 4\n2 0 4 4\n3 0 0 100 50 1\n",
        "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1 1\n2 2 1\n",
        "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n3 4\n5\n",
        "2 1 2 1\n0 10\n1 1 1 0 3\n2 2 2 0 4\n3 0 0 0 0\n",
        "NAME : a\nTYPE : CVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 5\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0\n2 1\nDEPOT_SECTION\n1\n-1\nEOF\n",
    ],
)
def test_public_formats(content, tmp_path):
    (tmp_path / "public").write_text(content)
    nc.read(tmp_path / "public")
    assert fuzz(tmp_path / "public", nc.read, 150) > 20


def test_points_and_studies(tmp_path):
    def use_points(path):
        table = read_points(path)
        return [table.numbers(column) for column in table.numeric]

    (tmp_path / "points").write_text("Title\nname;a;b\nx;1,5;2\ny;3;4\n\nz;5;6\n")
    assert fuzz(tmp_path / "points", use_points, 300) > 20
    (tmp_path / "study").write_bytes((STORED / "study.toml").read_bytes())
    assert fuzz(tmp_path / "study", lambda path: parse(read_toml(path), STORED, "study"), 150) > 20


CAPPED = """
import resource, sys
import nsga_core as nc
import python_calamine, vrplib
from nsga_core.models.registry import MODELS, model_named
for model in MODELS:
    model_named(model)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        if path in MODELS:
            nc.models.generate(path, **dict.fromkeys(model_named(path)._sizes, 10**6))
        nc.read(path)
    except nc.InputError as error:
        print(str(error).replace(path, "")[:300])
"""


@pytest.mark.skipif(
    sys.platform != "linux" or "ASAN_OPTIONS" in os.environ, reason="needs Linux's cap on memory"
)
def test_absurd_sizes_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    many = [{"x": 0, "y": 0, "demand": 1}] * 30_000
    square = {"format_version": 1, "model": "waste-routing", "waste_types": [{}], "distance": 1}
    files = {
        "ends early": "1000000000 5\n1 2\n3 4\n",
        "1000000000": "2 1 1000000000 1\n0 10\n1 1 1 0 3\n",
        "DIMENSION": "TYPE : CVRP\nDIMENSION : 1000000000\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        "CAPACITY : 5\nNODE_COORD_SECTION\n1 0 0\nDEMAND_SECTION\n1 0\nDEPOT_SECTION\n1\n-1\nEOF\n",
        "nested too deeply": "[" * 1_000_000,
        "too many digits": '{"format_version": ' + "9" * 100_000 + "}",
        "over the limit": json.dumps(square | {"customers": many, "depots": [{"x": 0, "y": 0}]}),
    }
    paths = [tmp_path / str(number) for number in range(len(files) + 2)]
    for path, text in zip(paths, files.values(), strict=False):
        path.write_text(text)
    with paths[-2].open("wb") as file:
        file.truncate(2**31)
    with zipfile.ZipFile(paths[-1], "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 2**32 - 2
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *paths, *MODELS], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    causes = [*files, "larger than the limit", "unpacks to more", *["limit"] * 4, "must be between"]
    for cause, message in zip(causes, run.stdout.splitlines(), strict=True):
        assert cause in message.replace(",", "")
