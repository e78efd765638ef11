"""The code in the docs and the docstrings runs, and the docs' links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nsga_core as nc
from nsga_core.io.toml import read_toml
from nsga_core.study.design import parse

ROOT = Path(__file__).parent.parent
PAGES = {page: page.read_text("utf-8") for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("nsga-core ")]


@pytest.fixture
def beside_examples(tmp_path, monkeypatch, examples):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_blocks(page, beside_examples):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.name)
def test_commands(page, beside_examples, run_cli):
    for arguments in commands(page):
        assert run_cli(*arguments)[0] == 0, arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve()
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_reference_has_every_public_name():
    reference = PAGES[ROOT / "docs" / "api.md"]
    for module in (nc, nc.kernels, nc.operators, nc.analysis, nc.models, nc.results):
        for name in module.__all__:
            assert hasattr(module, name) and re.search(rf"`{name}\b|\.{name}\b", reference), name


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/studies/*")), ids=lambda p: p.name)
def test_study_files_are_valid(path):
    assert parse(read_toml(path), path.parent, path.stem).cases


def test_an_installed_model_reaches_the_commands(beside_examples, tmp_path):
    about = tmp_path / "examples" / "clinics-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Name: clinics\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[nsga_core.models]\nclinics = clinics:Clinics\n")
    command = [sys.executable, "-m", "nsga_core.cli", "generate", "clinics", "--out", "data"]
    subprocess.run(command, cwd=tmp_path / "examples", check=True)
    assert "max_minutes,30" in (tmp_path / "examples" / "data" / "settings.csv").read_text()


PUBLIC = {
    name: value
    for module in (nc, nc.kernels, nc.operators, nc.analysis, nc.models, nc.results)
    for name in module.__all__
    if callable(value := getattr(module, name))
}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_public_function_describes_its_parameters_and_result(name):
    signature, text = inspect.signature(PUBLIC[name]), inspect.getdoc(PUBLIC[name])
    arguments = text.partition("Args:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    \**(\w+):", arguments, re.MULTILINE) == list(signature.parameters)
    assert ("Returns:" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize(
    "name", [name for name in PUBLIC if ">>>" in PUBLIC[name].__doc__] + ["Instance"]
)
def test_docstring_examples(name, beside_examples):
    outcomes = list(map(doctest.DocTestRunner().run, doctest.DocTestFinder().find(PUBLIC[name])))
    assert any(outcome.attempted for outcome in outcomes)
    assert not any(outcome.failed for outcome in outcomes)
