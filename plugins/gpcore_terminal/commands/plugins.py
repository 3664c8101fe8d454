"""`gpcore plugins`."""

from __future__ import annotations

from typing import Any

from rich.text import Text

import gpcore
from gpcore.extending.components import Component, option_text
from gpcore.extending.registry import HOOKS
from gpcore_terminal import common, views
from gpcore_terminal.common import out, plain, say


def plugins(
    as_json: common.AsJson = False, plugin: common.PluginFiles = None, debug: common.Debug = False
) -> None:
    """List the domains, heuristics and other components."""
    with common.session(plugin, debug) as loaded:
        if as_json:
            components = list(map(_describe, loaded.components))
            common.print_json({"components": components, "faults": list(map(str, loaded.faults))})
        else:
            _print(loaded)


def _describe(component: Component) -> dict[str, Any]:
    keys = ("kind", "name", "aliases", "summary", "package")
    options = [
        {"name": option.name, "type": option.type_name, "default": option.default}
        for option in component.options.values()
    ]
    return {key: getattr(component, key) for key in keys} | {"options": options}


def _print(loaded: gpcore.Plugins) -> None:
    for kind in HOOKS.values():
        rows = views.table(kind.capitalize(), "Summary and options", "Package")
        rows.expand, rows.columns[0].width, rows.columns[1].ratio = True, 20, 1
        for component in loaded.of_kind(kind):
            name = plain(", ".join([component.name, *component.aliases]), "bold")
            options = [
                plain(f"{option.name}={option_text(option.default)} ({option.type_name})", "cyan")
                for option in component.options.values()
            ]
            rows.add_row(
                name,
                Text("\n").join([plain(component.summary), *options]),
                plain(component.package),
            )
        out.print(rows, "")
    say("Options follow a name after colons, as in --open-list epsilon-greedy:epsilon=0.1.", "dim")
