"""The paper's eight domains, and two that need binary predicates."""

from collections.abc import Callable

import gpcore
from gpcore_domains.blocks_ontable import blocks_ontable
from gpcore_domains.corridor import corridor
from gpcore_domains.fibonacci import fibonacci
from gpcore_domains.find import find
from gpcore_domains.gripper import gripper
from gpcore_domains.reverse import reverse
from gpcore_domains.select import select
from gpcore_domains.sorting import sorting
from gpcore_domains.triangular_sum import triangular_sum
from gpcore_domains.visitall import visitall


@gpcore.hookimpl
def gpcore_domains() -> list[Callable[[], gpcore.Generator]]:
    paper = [triangular_sum, corridor, reverse, select, find, fibonacci, gripper, sorting]
    return [*paper, visitall, blocks_ontable]
