"""Presets: which solvers run, with which shares of the work."""

from collections.abc import Callable

import gpcore
from gpcore.toolkit import Portfolio
from gpcore_presets import warm_ups
from gpcore_presets.auto import auto
from gpcore_presets.paper import Bfgp, paper

runs_beside_others = True


@gpcore.hookimpl
def gpcore_presets() -> list[Callable[..., Portfolio]]:
    return [auto, paper]


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Bfgp]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [warm_ups.searches, warm_ups.sketches, warm_ups.executions]
