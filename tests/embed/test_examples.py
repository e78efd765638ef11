"""Each embedding example is built and run in its own folder, against the installed package."""

import shutil
import subprocess
import sys

import pytest

BUILD_C = """
import sys, nsga_core
from setuptools import Extension, setup
flags = [] if sys.platform == "win32" else ["-Wall", "-Wextra", "-Werror"]
module = Extension("with_c", [sys.argv[1]], [nsga_core.get_include()], extra_compile_args=flags)
setup(ext_modules=[module], script_args=["build_ext", "--inplace"])
"""


@pytest.fixture
def python(tmp_path, examples):
    shutil.copytree(examples / "embedding", tmp_path, dirs_exist_ok=True)

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    return run


def test_cython(python):
    python("-m", "Cython.Build.Cythonize", "-i", "with_cython.pyx")
    populations = "[[[1.0, 1], [2, 2], [3, 3]], [[1, 3], [2, 2], [3, 1]]]"
    code = f"import numpy, with_cython as w; print(w.first_front_sizes(numpy.array({populations})))"
    assert python("-c", code) == "[1 3]"


@pytest.mark.parametrize("source", ["with_c.c", "with_c.cpp"])
def test_c_and_cpp(python, tmp_path, source):
    (tmp_path / "with_c.c").rename(tmp_path / source)
    python("-c", BUILD_C, source)
    assert python("-c", "import with_c; print(with_c.best_three())") == "[1, 3, 4]"


def test_numba_also_from_its_cache(python, tmp_path):
    assert python("with_numba.py") == "[1 3 4] [0 0 0]"
    assert list(tmp_path.rglob("*.nbc"))
    assert python("with_numba.py") == "[1 3 4] [0 0 0]"


@pytest.mark.parametrize(
    ("script", "output"),
    [
        ("with_ctypes.py", "[0, 0, 1, 1]"),
        ("with_pymoo.py", "40 points"),
        ("with_deap.py", "40 points"),
    ],
)
def test_scripts(python, script, output):
    assert python(script) == output
