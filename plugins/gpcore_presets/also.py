"""`--also`: one more member for a portfolio, from options as on the command line."""

import shlex
from collections.abc import Sequence

from attrs import evolve, fields_dict

from gpcore import InputError
from gpcore.toolkit import Component, Member, Options, Portfolio, Request, unknown

_OPTIONS = [f"--{name.replace('_', '-')}" for name in ("solver", *fields_dict(Options))]
_FOR_ALL_MEMBERS = ("--sketch", "--repair")


def with_more_members(
    portfolio: Portfolio, texts: Sequence[str], request: Request, preset: Component
) -> Portfolio:
    """Each new member gets as much work as the portfolio's own searches have together."""
    searches = [one for one in portfolio.members if one.options.heuristics] or portfolio.members
    share, members = sum(one.share for one in searches), []
    for number, text in enumerate(texts, 1):
        try:
            member = _member(_parsed(text), request, preset)
            member.solver(
                evolve(request, options=member.options)
            )  # Later it would refuse silently.
        except InputError as error:
            error.message = f"--also {shlex.quote(text)}: {error.message}"
            raise
        name = "also" if number == 1 else f"also-{number}"
        members.append(Member(name, f"Yours: {text}.", member.solver, member.options, share))
    return portfolio.plus(*members)


def _member(given: dict[str, str | int], request: Request, preset: Component) -> Member:
    """What the options leave open is as in the search that the preset would favour under them."""
    solver = given.pop("solver", None)
    own = Options.parse(request.plugins, **given)
    request = evolve(request, options=own.over(request.options))
    if solver is not None:
        return request.member("", "", str(solver))
    members = request.preset(preset).members
    return max(members, key=lambda one: (bool(one.options.heuristics), one.share))


def _parsed(text: str) -> dict[str, str | int]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot split it into options: {error}") from None
    words = [part for w in words for part in (w.split("=", 1) if w.startswith("--") else [w])]
    if not words or len(words) % 2:
        raise InputError("expected options with their values, such as '--heuristics h5 --lines 8'")
    given: dict[str, str | int] = {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag not in _OPTIONS or flag in _FOR_ALL_MEMBERS:
            raise unknown("option", flag, (one for one in _OPTIONS if one not in _FOR_ALL_MEMBERS))
        given[flag[2:].replace("-", "_")] = int(value) if value.isdecimal() else value
    return given
