"""`nsga-core generate` and `template`."""

from typing import Annotated

import typer

from nsga_core import models
from nsga_core._errors import InputError, require_choice
from nsga_core.cli import options
from nsga_core.cli.terminal import say
from nsga_core.models.registry import MODELS, model_named


def generate(
    context: typer.Context,
    model: Annotated[str, typer.Argument(help=f"One of {', '.join(MODELS)}.")],
    out: options.Target,
    paper: Annotated[int | None, typer.Option(help="The paper's K-th test size, from 1.")] = None,
    seed: options.Seed = None,
    force: options.Force = False,
) -> None:
    """Write a random instance. Give one of the paper's sizes, or your own: --customers 200."""
    sizes = _sizes(context.args, list(model_named(model)._sizes))
    options.require_new(out, force=force, endings=options.INSTANCE_ENDINGS)
    instance = models.generate(model, paper=paper, seed=seed, **sizes)
    instance.save(out)
    say(f"Wrote {out}: {instance.name}, with {instance._summary()}.")


def template(
    model: Annotated[str, typer.Argument(help=f"One of {', '.join(MODELS)}.")],
    out: options.Target,
    force: options.Force = False,
) -> None:
    """Write a workbook to fill in. It has a tiny example, and a first sheet that explains it."""
    options.require_new(out, force=force, endings=options.INSTANCE_ENDINGS)
    models.template(model).save(out)
    say(f"Wrote {out}.")


def _sizes(arguments: list[str], known: list[str]) -> dict[str, int]:
    flags = {f"--{name.replace('_', '-')}": name for name in known}
    words = [word for argument in arguments for word in argument.split("=", 1)]
    sizes = {}
    for flag, value in zip(words[::2], [*words[1::2], ""], strict=False):
        name = flags[require_choice("size", flag, flags)]
        if not value.isdecimal() or len(value) > 18:
            raise InputError(f"{flag} needs an integer, not {value!r}")
        sizes[name] = int(value)
    return sizes
