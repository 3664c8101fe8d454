"""gpcore as a one-shot planner of unified-planning. The import registers the engine `gpcore`."""

from typing import Any

from unified_planning.environment import get_environment

from gpcore_up.engine import Engine

__all__ = ["Engine", "register"]


def register(environment: Any = None) -> None:
    """Make the engine known in an environment; by default, in the global one."""
    factory = get_environment(environment).factory
    if "gpcore" not in factory.engines:
        factory.add_engine("gpcore", "gpcore_up.engine", "Engine")
        # It is no match for a planner on puzzles, so it serves only where it is asked for by name.
        # The library has also made meta-engines of it, such as "oversubscription[gpcore]".
        factory.preference_list = [
            name for name in factory.preference_list if name != "gpcore" and "[gpcore]" not in name
        ]


register()
