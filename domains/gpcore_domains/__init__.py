"""The paper's eight domains, and six of the later papers, which are made of predicates."""

from collections.abc import Callable

import gpcore
from gpcore_domains.corridor import corridor
from gpcore_domains.fibonacci import fibonacci
from gpcore_domains.find import find
from gpcore_domains.gripper import gripper
from gpcore_domains.predicates.baking import baking
from gpcore_domains.predicates.blocks_ontable import blocks_ontable
from gpcore_domains.predicates.intrusion import intrusion
from gpcore_domains.predicates.lock import lock
from gpcore_domains.predicates.spanner import spanner
from gpcore_domains.predicates.visitall import visitall
from gpcore_domains.reverse import reverse
from gpcore_domains.select import select
from gpcore_domains.sorting import sorting
from gpcore_domains.triangular_sum import triangular_sum


@gpcore.hookimpl
def gpcore_domains() -> list[Callable[[], gpcore.Generator]]:
    paper = [triangular_sum, corridor, reverse, select, find, fibonacci, gripper, sorting]
    return [*paper, visitall, blocks_ontable, spanner, lock, baking, intrusion]
