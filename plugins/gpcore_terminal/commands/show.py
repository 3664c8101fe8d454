"""`gpcore show`."""

from pathlib import Path
from typing import Annotated

import gpcore
from gpcore.host.outputs import write_text
from gpcore_terminal import common, views
from gpcore_terminal.common import option


def show(
    program: common.ProgramFile,
    source: common.MaybeSources = None,
    renderer: Annotated[
        str, option("listing, pseudocode, python, dot, bfgp, or a plugin's.", "NAME", "--as")
    ] = "listing",
    output: Annotated[Path | None, option("Write to a file.", "FILE", "--output", "-o")] = None,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Show a program, or export it."""
    with common.session(plugin, debug) as plugins:
        loaded = gpcore.load_program(program, plugins=plugins)
        if renderer == "listing" and not output:
            views.print_listing(loaded, plugins, source or None)
            return
        text = gpcore.show(loaded, source or None, renderer=renderer, plugins=plugins)
        if output:
            write_text(output, text)
        else:
            common.print_result(text)
