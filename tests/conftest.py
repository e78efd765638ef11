import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pytest_report_header():
    from nsga_core._core import ranking

    return f"compiled core: {Path(ranking.__file__).parent}"


@pytest.fixture(scope="session")
def public_data():
    folder = Path(os.environ.get("NSGA_CORE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public benchmark files are absent; set NSGA_CORE_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def run_cli(capsys):
    """Runs the command in this process, and gives its exit status, output and errors."""
    from nsga_core.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
