"""The public names of `gpcore` that need no compiled code."""

from gpcore.errors import InputError, InputWarning, PluginError
from gpcore.extending.components import component
from gpcore.extending.hookspecs import hookimpl
from gpcore.extending.registry import Plugins
from gpcore.host.watchdog import Stopped, limits
from gpcore.model.domain import Domain
from gpcore.model.instance import Instance
from gpcore.model.make_domain import make_domain
from gpcore.model.make_instance import make_instance
from gpcore.model.problem import Generator, Problem
from gpcore.programs.executions import Execution, Plan, Step, Validation
from gpcore.programs.instructions import (
    Branch,
    Call,
    Case,
    Cmp,
    Dec,
    Else,
    End,
    EndCase,
    EndFor,
    EndIf,
    Find,
    For,
    Goto,
    If,
    Inc,
    Need,
    NeedGoal,
    NeedThat,
    Repeat,
    Route,
    Set,
    Test,
    To,
    ToChange,
    Unless,
    While,
)
from gpcore.programs.neighbours import Neighbour
from gpcore.programs.parser import parse_program
from gpcore.programs.program import Program
from gpcore.search.batch import Batch, per_program
from gpcore.solving.result import PlanResult, Progress, Result
from gpcore.sources import generate, load, load_program

__all__ = [
    "Batch",
    "Branch",
    "Call",
    "Case",
    "Cmp",
    "Dec",
    "Domain",
    "Else",
    "End",
    "EndCase",
    "EndFor",
    "EndIf",
    "Execution",
    "Find",
    "For",
    "Generator",
    "Goto",
    "If",
    "Inc",
    "InputError",
    "InputWarning",
    "Instance",
    "Need",
    "NeedGoal",
    "NeedThat",
    "Neighbour",
    "Plan",
    "PlanResult",
    "PluginError",
    "Plugins",
    "Problem",
    "Program",
    "Progress",
    "Repeat",
    "Result",
    "Route",
    "Set",
    "Step",
    "Stopped",
    "Test",
    "To",
    "ToChange",
    "Unless",
    "Validation",
    "While",
    "component",
    "generate",
    "hookimpl",
    "limits",
    "load",
    "load_program",
    "make_domain",
    "make_instance",
    "parse_program",
    "per_program",
]
