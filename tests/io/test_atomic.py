import errno
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import nsga_core as nc
from nsga_core.io.atomic import write_bytes, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def failing_at(function, call):
    calls = iter(range(10**6))

    def wrapped(*arguments):
        if next(calls) == call:
            raise OSError(errno.ENOSPC, "No space left on device")
        return function(*arguments)

    return wrapped


def test_a_full_disk_keeps_the_earlier_file(tmp_path, monkeypatch):
    write_bytes(tmp_path / "a", b"old")
    monkeypatch.setattr(os, "fsync", failing_at(os.fsync, 0))
    with pytest.raises(nc.InputError, match=r"cannot write .*a: No space left"):
        write_bytes(tmp_path / "a", b"new")
    assert contents(tmp_path) == {"a": b"old"}


@pytest.mark.parametrize(
    ("step", "call"), [("write_bytes", 0), ("write_bytes", 1), *(("replace", n) for n in range(4))]
)
def test_a_failure_at_any_step_keeps_the_earlier_folder(tmp_path, monkeypatch, step, call):
    write_files(tmp_path, {"a": b"old", "plans/b": b"old"}.items())
    monkeypatch.setattr(Path, step, failing_at(getattr(Path, step), call))
    with pytest.raises(nc.InputError, match="No space left"):
        write_files(tmp_path, {"a": b"new", "plans/c": b"new"}.items(), ["plans/b"])
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}


def test_threads_that_read_workbooks_leave_the_warning_filters_alone(tmp_path, examples):
    nc.read(examples / "town.json").save(tmp_path / "a.xlsx")
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(nc.read, [tmp_path / "a.xlsx"] * 12))
    assert warnings.filters == before


@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_windows_has_open_is_tried_again(refusals, tmp_path, monkeypatch):
    replace, left = Path.replace, iter(range(refusals))

    def replace_unless_open(source, destination):
        if next(left, None) is not None:
            error = PermissionError(13, "Access is denied")
            error.winerror = 5
            raise error
        return replace(source, destination)

    (path := tmp_path / "plan.xlsx").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", replace_unless_open)
    if refusals > 2:
        with pytest.raises(nc.InputError, match="close any program that has it open"):
            write_bytes(path, b"new")
    else:
        write_bytes(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [
        b"old" if refusals > 2 else b"new"
    ]
