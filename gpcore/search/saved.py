"""The state that a component saves, as a part of the arrays of a search."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpcore.extending.components import Component
from gpcore.model.instance import Array


def numeric_arrays(state: Mapping[str, Any], component: Component) -> dict[str, Array]:
    arrays = {key: np.asarray(value) for key, value in state.items()}
    if any(array.dtype.hasobject for array in arrays.values()):
        raise component.fault("saved Python objects, not arrays of numbers")
    return arrays


def under_prefix(prefix: str, saved: Mapping[str, Array]) -> dict[str, Array]:
    return {key.removeprefix(prefix): a for key, a in saved.items() if key.startswith(prefix)}
