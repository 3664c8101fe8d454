"""Checks that a component keeps its contract. A plugin has them."""

from typing import Any

from gpcore.forwarding import CHECKS, find

__all__ = list(CHECKS)


def __getattr__(name: str) -> Any:
    if name not in CHECKS:
        raise AttributeError(f"module 'gpcore.testing' has no attribute {name!r}")
    return find(name)
