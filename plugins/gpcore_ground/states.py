"""Going through all the states of a small task. A set of facts is an integer: a bit for each."""

from typing import NamedTuple

from gpcore_ground.task.start import TooLargeError

_MAX_TESTS = 500_000  # Of actions, in one search.


class BitAction(NamedTuple):
    needs: int
    undoes: int
    makes: int


class BitTask(NamedTuple):
    start: int
    actions: list[BitAction]
    goals: list[int]

    def part_for(self, goal: int) -> "BitTask":
        """One goal, and only the facts that may help with it. If this has no plan, nor has all."""
        relevant, before = goal, 0
        while relevant != before:
            before = relevant
            for action in self.actions:
                if action.makes & relevant:
                    relevant |= action.needs
        useful = [
            BitAction(needs, undoes, makes & relevant)
            for needs, undoes, makes in self.actions
            if makes & relevant
        ]
        return BitTask(self.start & relevant, useful, [goal])

    def has_plan(self) -> bool:
        goal, seen, waiting = sum(set(self.goals)), {self.start}, [self.start]
        for _ in range(_MAX_TESTS // (1 + len(self.actions))):
            state = waiting.pop()
            if state & goal == goal:
                return True
            after = {
                state & ~undoes | makes
                for needs, undoes, makes in self.actions
                if state & needs == needs
            }
            waiting += after - seen
            seen |= after
            if not waiting:
                return False
        raise TooLargeError
