"""What runs the instructions that look ahead: `case`, `route` and `need`.

`LookAhead` is all that the core asks for. The rest serves those who write or export such programs.
"""

from collections.abc import Callable

import gpcore
from gpcore_lookahead import warm_ups
from gpcore_lookahead.analysis.moves import Leg, is_move, legs, refills, shifts
from gpcore_lookahead.analysis.needs import later_stops, levers, static_demands, stays_met, ways_to
from gpcore_lookahead.analysis.requirements import (
    Requirement,
    Stop,
    culprits,
    levels,
    mentions,
    requirements,
)
from gpcore_lookahead.analysis.statics import (
    Traits,
    can_exist,
    facts,
    movers,
    objects_with,
    static_atoms,
    traits,
    ways,
)
from gpcore_lookahead.analysis.zones import Way, visitors, zones
from gpcore_lookahead.look_ahead import LookAhead

__all__ = [
    "Leg", "LookAhead", "Requirement", "Stop", "Traits", "Way", "can_exist", "culprits", "facts",
    "is_move", "later_stops", "legs", "levels", "levers", "mentions", "movers", "objects_with",
    "refills", "requirements", "shifts", "static_atoms", "static_demands", "stays_met", "traits",
    "visitors", "warm_ups", "ways", "ways_to", "zones",
]  # fmt: skip


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [warm_ups.machine]
