"""A plugin for `members.py`."""

from attrs import evolve

import gpcore
from gpcore_presets import table


def everyone(request):
    """`auto` with no member in reserve."""
    for rows in (table.RELATIONAL, table.FOR_PREDICATES, table.FOR_NUMBERS):
        rows[:] = [evolve(row, reserve=False) for row in rows]
    return request.preset("auto")


@gpcore.hookimpl
def gpcore_presets():
    return [everyone]
