"""The command line, made of the commands that plugins bring."""

from collections.abc import Iterable
from importlib.metadata import EntryPoint, entry_points, version
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gpcore.extending.registry import OWN_PACKAGE, Plugins, package_of

_SETTINGS: dict[str, Any] = {"add_completion": False, "rich_markup_mode": None}


class Commands(TyperGroup):
    """Those of the entry-point group `gpcore.commands` come first, as they load quickly.

    Other plugins may import Numba, so they are asked only for the list, or for an unknown name.
    """

    def list_commands(self, context: Any) -> list[str]:
        self._add([*_quick_points(), *_other_points()])
        return super().list_commands(context)

    def get_command(self, context: Any, name: str) -> Any:
        for points in (_quick_points, _other_points):
            if name not in self.commands:
                self._add(points(), only=name)
        return super().get_command(context, name)

    def _add(self, points: Iterable[EntryPoint], only: str | None = None) -> None:
        """To make a command takes a while. For an unknown name all are made, to be suggested."""
        found = Plugins(points=points).of_kind("command")
        for component in [one for one in found if one.name == only] or found:
            if component.name not in self.commands:
                one = typer.Typer(**_SETTINGS)
                one.command(component.name)(component.factory)
                self.add_command(typer.main.get_command(one), component.name)


def _quick_points() -> list[EntryPoint]:
    return list(entry_points(group="gpcore.commands"))


def _other_points() -> list[EntryPoint]:
    return [point for point in entry_points(group="gpcore") if package_of(point) != OWN_PACKAGE]


app = typer.Typer(
    cls=Commands,
    help="Generalized planning: find one short program that solves many planning instances.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    **_SETTINGS,
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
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
