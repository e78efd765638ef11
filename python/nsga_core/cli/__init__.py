"""The command line. Exit status: 0 done, 1 no feasible plan or a failed check, 2 bad input."""

import sys
import time
import warnings
from typing import Annotated, Any

import typer

import nsga_core
from nsga_core._errors import InputError, InputWarning
from nsga_core.cli import check, convert, exact, generate, points, solve, study
from nsga_core.cli.terminal import complain
from nsga_core.io.faults import ITEM
from nsga_core.processes.signals import interruptible

app = typer.Typer(
    help="Multi-objective supply-chain and routing plans.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(solve.solve)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(
    generate.generate
)
app.command()(generate.template)
app.command()(check.check)
app.command()(convert.convert)
app.command()(exact.exact)
app.command()(study.study)
app.command()(study.tune)
app.command()(points.view)
app.command()(points.pick)
app.command()(points.plot)
app.command()(points.rank)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nsga-core {nsga_core.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _show_note(message: object, *_place: Any, **_options: Any) -> None:
    complain(f"note: {message}")


def main(arguments: list[str] | None = None) -> None:
    # A time limit counts from the start of the process, which has so far only been importing.
    started = time.monotonic() - (time.thread_time() if arguments is None else 0)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a Windows pipe has a code page
    try:
        with interruptible(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_note
            app(arguments, prog_name="nsga-core", obj=started)
    except (InputError, ImportError) as error:
        first, *items = str(error).split(ITEM)
        for line in (f"error: {first}", *(f"- {item}" for item in items)):
            complain(line)
        sys.exit(2)
    except OSError as error:  # such as a name that is too long, or a folder that is closed to us
        complain(f"error: {error.filename or 'output'}: {error.strerror or error}")
        sys.exit(2)
    except MemoryError:
        complain("error: there is not enough memory for this input")
        sys.exit(2)
