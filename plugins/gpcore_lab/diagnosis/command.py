"""`gpcore diagnose`."""

from pathlib import Path
from typing import Annotated, Any

import gpcore
from gpcore_terminal import common
from gpcore_terminal.common import option
from gpcore_terminal.progress import noting_compilation, showing_status

_NOT_IN_THE_API = ("plot", "as_json", "plugin", "debug")


def diagnose(
    source: common.Sources,
    heuristics: Annotated[
        list[str] | None, option("Costs in order; h5,f1. Repeat it to compare searches.", "LIST")
    ] = None,
    program: Annotated[Path | None, option("Follow this solution.", "FILE")] = None,
    lines: common.Lines = None,
    pointers: common.Pointers = None,
    language: common.Language = None,
    open_list: common.OpenList = None,
    batch: common.BatchSize = None,
    max_steps: common.MaxSteps = None,
    max_value: common.MaxValue = None,
    seed: common.Seed = None,
    max_expansions: Annotated[int | None, option("For each search; a million.", "N")] = None,
    time_limit: Annotated[float | None, option("For each search.", "SECONDS")] = None,
    jobs: common.Jobs = None,
    plot: Annotated[Path | None, option("Draw the costs and the waits, as .svg.", "FILE")] = None,
    as_json: common.AsJson = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Follow a solution line by line, and show where heuristics fail."""
    given: dict[str, Any] = dict(locals())
    from gpcore_lab.diagnosis.plot import draw
    from gpcore_lab.diagnosis.report import print_diagnosis
    from gpcore_lab.pictures import check_picture

    options = {n: v for n, v in given.items() if n not in _NOT_IN_THE_API and v not in (None, [])}
    with common.session(plugin, debug) as plugins:
        if plot:
            check_picture(plot, "--plot")
        with noting_compilation(), showing_status("Following the solution"):
            diagnosis = gpcore.diagnose(**options, plugins=plugins)
        if as_json:
            common.print_json(diagnosis.to_json())
        else:
            print_diagnosis(diagnosis)
        if plot:
            draw(diagnosis, plot)
