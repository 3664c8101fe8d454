"""The command line: one module a command, and in `showing` what they share."""

from typing import Annotated

import typer

from gpcore.cli import (
    bench,
    compile,
    generate,
    new_plugin,
    plan,
    plugins,
    run,
    show,
    solve,
    validate,
)

app = typer.Typer(
    help="Generalized planning: find one short program that solves many planning instances.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print("gpcore", version("gpcore"))
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    pass


for command in (
    plan.plan,
    solve.solve,
    validate.validate,
    run.run,
    show.show,
    generate.generate,
    bench.bench,
    compile.compile,
    plugins.plugins,
    new_plugin.new_plugin,
):
    app.command()(command)
