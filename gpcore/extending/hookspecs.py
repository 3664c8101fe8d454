"""The hooks. Each is called once, and returns a list of components: functions or classes.

A component is named after itself, its docstring's first line is its summary, and its
keyword-only parameters are its options.
"""

# mypy: disable-error-code="empty-body"

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import pluggy

hookspec = pluggy.HookspecMarker("gpcore")
hookimpl = pluggy.HookimplMarker("gpcore")
Components: TypeAlias = Iterable[Callable[..., Any]]


@hookspec
def gpcore_domains() -> Components:
    """Functions that return a `Generator`."""


@hookspec
def gpcore_heuristics() -> Components:
    """Functions from a `Batch` to an array of costs, or classes of such callables."""


@hookspec
def gpcore_open_lists() -> Components:
    """Classes with `push(nodes, costs)`, `pop(count)` and a length."""


@hookspec
def gpcore_languages() -> Components:
    """Classes made from a `Space`, with `instructions` and `allowed(programs, lines)`."""


@hookspec
def gpcore_solvers() -> Components:
    """Classes made from a `Request`, with a `step()` that works a little and offers programs."""


@hookspec
def gpcore_presets() -> Components:
    """Functions from a `Request` to a `Portfolio` of solvers, or to a list of its members."""


@hookspec
def gpcore_planners() -> Components:
    """Functions from a `Request` with one small instance, and an effort, to the steps of a plan."""


@hookspec
def gpcore_improvers() -> Components:
    """Functions from a `Request`, its `Plan`, some work and `offer(steps)`, for cheaper plans."""


@hookspec
def gpcore_proofs() -> Components:
    """Classes made from a `Problem`, with `at_a_glance(instance)` and `in_depth(instance)`."""


@hookspec
def gpcore_formats() -> Components:
    """Classes with `recognises(document)` and `read(documents)`."""


@hookspec
def gpcore_renderers() -> Components:
    """Functions from a `Program`, and a `Problem` or None, to text."""


@hookspec
def gpcore_executors() -> Components:
    """Classes made from an address, with `workers`, `submit(function, *arguments)` and `close`."""


@hookspec
def gpcore_warm_ups() -> Components:
    """Functions without arguments that call a plugin's kernels, for `gpcore compile`."""


@hookspec
def gpcore_commands() -> Components:
    """Functions whose parameters are a command's arguments and options, as Typer reads them."""
