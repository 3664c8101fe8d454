"""BFGP as a solver, and as a preset with the paper's settings."""

from gpcore import InputError
from gpcore.toolkit import Portfolio, Request, SearchSolver
from gpcore_trust import glance, repairer, review


class Bfgp(SearchSolver):
    """Best-first search that programs one line at a time.

    The options that are left open are as in the paper.
    """

    def __init__(self, request: Request) -> None:
        request = _as_in_the_paper(request)
        if not request.options.lines:
            raise InputError(
                "--preset paper needs --lines, as does any single BFGP search, and this source "
                "has no usual length: add, say, --lines 10"
            )
        super().__init__(request)
        self.command_line = f"--preset paper {request.options}"


def paper(request: Request) -> Portfolio:
    """The paper's single search: jumps, ordered by h5 and then f1, on all instances."""
    if request.options.repair:
        return Portfolio([repairer(request)], appraise=glance)
    member = _as_in_the_paper(request).member("paper", "The paper's single search.", Bfgp)
    return Portfolio([member], review if request.simplify else None, appraise=glance)


def _as_in_the_paper(request: Request) -> Request:
    sketch = request.options.sketch
    lines = len(sketch) if sketch else request.problem.lines
    return request.given(lines=lines, language="goto", heuristics="h5,f1", open_list="tiebreaking")
