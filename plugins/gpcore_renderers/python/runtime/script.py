"""What the user of an exported program calls."""

import json
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from gpcore_renderers.python.runtime.example import UNIT_COST, program
from gpcore_renderers.python.runtime.goals import Formula, holds
from gpcore_renderers.python.runtime.machine import Machine, Step
from gpcore_renderers.python.runtime.plain_data import lowered
from gpcore_renderers.python.runtime.read_toml import read
from gpcore_renderers.python.runtime.world import Failure, Objects, Values


def execute(
    objects: Objects, init: Values, goal: Values, conditions: Sequence[Formula] = (), *more: Any
) -> Machine:
    m = Machine(objects, init, goal, conditions, *more)
    program(m)
    now = m.state | {name: {(): pointer.index} for name, pointer in m.pointers.items()}
    if not all(now[name][k] == v for name, table in goal.items() for k, v in table.items()):
        raise Failure("the program ends, but the goal does not hold")
    if not all(holds(condition, m) for condition in conditions):
        raise Failure("the program ends, but a condition of the goal does not hold")
    return m


def solve(
    init: Mapping[str, Any],
    goal: Mapping[str, Any] | None = None,
    objects: Mapping[str, Any] | None = None,
) -> list[Step]:
    """The plan for an instance, which is given as in gpcore's problem file."""
    return execute(*lowered(init, goal, objects)).plan


def read_text(path: str) -> str:
    data = Path(path).read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))  # By its byte-order mark or zero bytes.
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def in_digits(number: int | Fraction) -> str:
    """As a decimal, if that is exact."""
    digits = Decimal(number.numerator) / number.denominator
    return f"{digits:f}" if digits == number else str(number)


def main(*paths: str) -> int:
    if not paths:
        print(f"usage: python {sys.argv[0]} PROBLEM_FILE", file=sys.stderr)
        return 2
    code = 0
    for path in paths:
        try:
            instances = list(read(read_text(path)))
            if not instances:
                raise ValueError("it holds no problem")
        except (OSError, ValueError, LookupError, TypeError, SyntaxError, AttributeError) as error:
            cause = f"unknown or missing {error}" if isinstance(error, KeyError) else error
            print(f"{path}: cannot read it: {cause}", file=sys.stderr)
            return 2
        for instance in instances:
            try:
                m = execute(*instance)
            except Failure as failure:
                print(f"{path}: {failure}", file=sys.stderr)
                code = 1
                continue
            for step in m.plan:
                print(f"({' '.join(map(str, step))})")
            kind = "unit" if UNIT_COST or not m.counts_costs else "general"
            print(f"; cost = {in_digits(m.cost)} ({kind} cost)")
    return code


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
