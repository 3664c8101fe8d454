"""Presets: the searches to run, given the options that the user has fixed."""

from typing import Literal, TypeAlias

from attrs import evolve

from gpcore.errors import InputError, unknown
from gpcore.model.problem import Problem
from gpcore.registry import Plugins
from gpcore.search.doubts import COPIES_GOAL, NEEDS_ORDER, NO_LOOP
from gpcore.search.options import Options
from gpcore.search.portfolio import Member
from gpcore.search.recipes import recipes

Preset: TypeAlias = Literal["auto", "paper"]


def members(preset: Preset, problem: Problem, fixed: Options, plugins: Plugins) -> list[Member]:
    if fixed.sketch and not fixed.lines:
        fixed = evolve(fixed, lines=len(fixed.sketch))
    if preset == "paper":
        return [Member(_paper(problem, fixed, plugins))]
    if preset != "auto":
        raise unknown("preset", preset, ("auto", "paper"))
    return _auto(problem, fixed, plugins)


def doubts_minded(preset: Preset, fixed: Options) -> list[str]:
    """Where the user has fixed the program's form, the order of objects may be all it can use."""
    if preset == "paper":
        return []
    return [NO_LOOP, COPIES_GOAL] + [NEEDS_ORDER] * (not (fixed.lines or fixed.language))


def _paper(problem: Problem, fixed: Options, plugins: Plugins) -> Options:
    if not (fixed.lines or problem.lines):
        raise InputError("--preset paper needs --lines")
    paper = {"language": "goto", "heuristics": "h5,f1", "open_list": "tiebreaking"}
    return fixed.over(Options.parse(plugins, lines=problem.lines, **paper))


def _auto(problem: Problem, fixed: Options, plugins: Plugins) -> list[Member]:
    """A member for each recipe. Those that the fixed options make equal pool their shares."""
    found: dict[str, Member] = {}
    for share, recipe in recipes(problem, fixed):
        layer = recipe.pop("layer", None)
        if layer and not (fixed.heuristics or fixed.open_list):
            recipe |= {"heuristics": f"{layer},{recipe['heuristics']}", "open_list": "layered"}
        default = Options.parse(plugins, **{"open_list": "tiebreaking"} | recipe)
        options = fixed.over(default)
        if fixed.language and default.language:
            options = evolve(options, language=default.language.given(fixed.language.values))
        found.setdefault(str(options), Member(options, 0)).share += share
    return list(found.values())
