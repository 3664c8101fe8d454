"""Whether a program can be trusted: its review, the evidence and the doubts, and its repair."""

import gpcore
from gpcore_trust import by_example
from gpcore_trust.by_example import SIMPLEST_FIRST
from gpcore_trust.doubts import NOT_WORTH_WAITING, Concern
from gpcore_trust.evidence import appraise, glance
from gpcore_trust.judging import (
    after_practice,
    by_size_alone,
    failures_in_practice,
    review_with_practice,
    with_practice,
)
from gpcore_trust.repair import FewestChanges, is_relational, languages_of, repairer
from gpcore_trust.reviewing import review
from gpcore_trust.rivals import Rivals

__all__ = [
    "NOT_WORTH_WAITING",
    "SIMPLEST_FIRST",
    "Concern",
    "Rivals",
    "after_practice",
    "appraise",
    "by_example",
    "by_size_alone",
    "failures_in_practice",
    "glance",
    "is_relational",
    "languages_of",
    "repairer",
    "review",
    "review_with_practice",
    "with_practice",
]  # fmt: skip

runs_beside_others = True


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [FewestChanges]
