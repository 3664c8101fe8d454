"""Reasons why a program may not generalize, each of a kind."""

from enum import StrEnum
from typing import Self


class Concern(StrEnum):
    """A kind of doubt, and the words with which it begins."""

    FEW_SIZES = "it was checked on only"
    SOLVED_AT_START = "every goal holds from the start"
    NEEDED_ONCE = "only one instance needs"
    RIVAL = "another program fits the examples too"
    NEEDS_ALL_GOALS = "it fails where there are fewer goals"
    NEEDS_ORDER = "it depends on the order in which objects are listed"
    NO_LOOP = "it has no loop"
    MANY_CASES = "it has a case for each of many situations"
    CRAWLS = "its cases search long for each action"
    COPIES_GOAL = "it reads the goal, and ignores a part of the input"
    FAILS_IN_PRACTICE = "it fails on practice tasks that gpcore has made from the given ones"
    FAILS_ON_OTHERS = "it fails on tasks that the domain allows, but that are unlike the given ones"

    @classmethod
    def of(cls, doubt: str) -> Self | None:
        """Doubts are texts in hooks and checkpoints. Another plugin's is of no kind."""
        return next((concern for concern in cls if doubt.startswith(concern)), None)


# Searching on would not help with these. The first five are about the instances, and in many
# domains every task has all its goals.
NOT_WORTH_WAITING = frozenset(
    {
        Concern.FEW_SIZES,
        Concern.SOLVED_AT_START,
        Concern.NEEDED_ONCE,
        Concern.RIVAL,
        Concern.FAILS_ON_OTHERS,
        Concern.NEEDS_ALL_GOALS,
    }
)
