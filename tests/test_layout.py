"""The rules of docs/contributing.md that import-linter cannot hold."""

import ast
from pathlib import Path

import pytest

from nsga_core.models.registry import MODELS

ROOT = Path(__file__).parent.parent
PYTHON, CYTHON = ROOT / "python" / "nsga_core", ROOT / "src" / "nsga_core" / "_core"
FOLDERS = [model.replace("-", "_") for model in MODELS]


def lines(paths):
    return sum(len(path.read_text("utf-8").splitlines()) for path in paths)


@pytest.mark.parametrize("model", FOLDERS)
def test_a_model_has_the_common_files_and_its_algorithms_are_in_pyx(model):
    compiled, plain = CYTHON / "models" / model, PYTHON / "models" / model
    assert {path.stem for path in compiled.glob("*.pyx")} >= {
        *("data", "genome", "evaluation", "paper", "improvement")
    }
    assert {path.stem for path in plain.glob("*.py")} >= {
        *("data", "infeasibility", "plan", "check", "details", "encoding", "search", "paper"),
        *("milp", "generator", "plot", "instance"),
    }
    assert lines(compiled.rglob("*.pxd")) <= 0.3 * lines(compiled.rglob("*.p[xy][dx]"))


def test_no_file_is_too_long_for_one_job():
    files = [*PYTHON.rglob("*.py"), *CYTHON.rglob("*.p[xy][dx]")]
    assert [path for path in files if lines([path]) > 450] == []


def is_private_of_another(node):
    return (
        isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.startswith("__")
        and ast.unparse(node.value) not in ("self", "cls")
    )


def test_no_module_reaches_through_a_private_attribute():
    """A model's own files may read the derived arrays of its data."""
    found = [
        f"{path.name}: {ast.unparse(node)}"
        for path in PYTHON.rglob("*.py")
        if not set(path.parts) & set(FOLDERS)
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute) and is_private_of_another(node.value)
    ]
    assert found == []
