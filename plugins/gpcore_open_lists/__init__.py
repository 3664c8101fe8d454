"""Open lists: the order in which nodes are expanded."""

import gpcore
from gpcore_open_lists.alternation import Alternation
from gpcore_open_lists.beam import Beam
from gpcore_open_lists.epsilon_greedy import EpsilonGreedy
from gpcore_open_lists.layered import Layered
from gpcore_open_lists.softmin import Softmin
from gpcore_open_lists.tiebreaking import Tiebreaking
from gpcore_open_lists.type_based import TypeBased


@gpcore.hookimpl
def gpcore_open_lists() -> list[type]:
    return [Tiebreaking, Alternation, EpsilonGreedy, TypeBased, Layered, Softmin, Beam]
