"""Whether a program can be trusted: its review, the evidence and the doubts, and its repair."""

import gpcore
from gpcore_trust import by_example
from gpcore_trust.by_example import SIMPLEST_FIRST
from gpcore_trust.doubts import NOT_WORTH_WAITING, Concern
from gpcore_trust.evidence import appraise, by_form_alone, glance
from gpcore_trust.judging import Judge
from gpcore_trust.repair import FewestChanges, is_relational, languages_of, repairer
from gpcore_trust.reviewing import review
from gpcore_trust.rivals import Rivals

__all__ = [
    "NOT_WORTH_WAITING", "SIMPLEST_FIRST", "Concern", "Judge", "Rivals", "appraise", "by_example",
    "by_form_alone", "glance", "is_relational", "languages_of", "repairer", "review",
]  # fmt: skip

runs_beside_others = True


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [FewestChanges]
