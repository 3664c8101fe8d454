"""Presets: the searches to run, given the options that the user has fixed."""

from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

from attrs import evolve

from gpcore.errors import InputError, unknown
from gpcore.machine.pointers import pointer_counts
from gpcore.model.problem import Problem
from gpcore.registry import Plugins
from gpcore.search.options import Options
from gpcore.search.portfolio import Member

Preset: TypeAlias = Literal["auto", "paper"]
Recipe: TypeAlias = tuple[float, dict[str, Any]]


def members(preset: Preset, problem: Problem, fixed: Options, plugins: Plugins) -> list[Member]:
    if fixed.sketch and not fixed.lines:
        fixed = evolve(fixed, lines=len(fixed.sketch))
    if preset == "paper":
        return [Member(_paper(problem, fixed, plugins))]
    if preset != "auto":
        raise unknown("preset", preset, ("auto", "paper"))
    return _auto(problem, fixed, plugins)


def _paper(problem: Problem, fixed: Options, plugins: Plugins) -> Options:
    if not (fixed.lines or problem.lines):
        raise InputError("--preset paper needs --lines")
    paper = {"language": "goto", "heuristics": "h5,f1", "open_list": "tiebreaking"}
    return fixed.over(Options.parse(plugins, lines=problem.lines, **paper))


def _auto(problem: Problem, fixed: Options, plugins: Plugins) -> list[Member]:
    found: dict[str, Member] = {}
    for share, recipe in _recipes(problem, fixed):
        default = Options.parse(plugins, **{"open_list": "tiebreaking"} | recipe)
        assert default.language
        options = fixed.over(default)
        if fixed.language and fixed.language.name == default.language.name:
            options = evolve(options, language=default.language.given(fixed.language.values))
        member = found.setdefault(str(options), Member(options, 0))
        member.share += share
    return list(found.values())


def _recipes(problem: Problem, fixed: Options) -> Iterator[Recipe]:
    yield from ()
