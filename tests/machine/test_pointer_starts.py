import pytest

import gpcore
from gpcore.machine.exact import ExactState
from gpcore.machine.runner import BareRunner
from gpcore.model.domain import Domain, Pointer
from gpcore.model.instance import Cells, Instance
from helpers import program


@pytest.mark.parametrize(("start", "position"), [(0, 0), (1, 1), (-1, 2), (3, 2), (-4, 0)])
def test_the_machine_and_the_exact_check_start_a_pointer_alike(start, position):
    domain = Domain("row", {"cell": ()}, {}, pointers={"i": Pointer("cell", start=start)})
    instance = Instance("three", {"cell": range(3)}, {}, {"i": Cells.from_dict({(): position}, 0)})
    with gpcore.limits() as watchdog:
        runner = BareRunner(program("end"), gpcore.Problem(domain, [instance]), watchdog)
        assert runner.ending(instance).solved
        assert ExactState(domain, instance, watchdog).is_goal()
