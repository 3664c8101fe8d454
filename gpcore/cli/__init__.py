"""The command line: one module a command, and the views that they share."""

import typer

from gpcore.cli import bench, generate, new_plugin, plugins, run, show, solve, validate

app = typer.Typer(
    help="Generalized planning: find one short program that solves many planning instances.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    solve.solve,
    validate.validate,
    run.run,
    show.show,
    generate.generate,
    bench.bench,
    plugins.plugins,
    new_plugin.new_plugin,
):
    app.command()(command)
