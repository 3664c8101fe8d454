"""Gripper, in registers: cell 0 holds the robot's room, and each later cell a ball's place."""

from typing import Any

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import read_only, registers

ROOM_A, ROOM_B = 0, 1
ARMS = {"left": 2, "right": 3}


def gripper() -> Generator:
    """Carry every ball from room A to room B with a two-armed robot."""
    actions = {}
    for arm, held in ARMS.items():
        on_a_ball = f"0 < {arm} < last"
        actions[f"pick_{arm}"] = _change(arm, "v[robot]", held, on_a_ball)
        actions[f"drop_{arm}"] = _change(arm, held, "v[robot]", on_a_ball)
    actions["move_ab"] = _change("robot", ROOM_A, ROOM_B)
    actions["move_ba"] = _change("robot", ROOM_B, ROOM_A)
    arms = {arm: {"type": "cell", "start": 1} for arm in ARMS}
    domain = registers("gripper", actions, **arms, robot="cell", last=read_only(-1))

    def make(size: int, _: np.random.Generator) -> Instance:
        goal = [None, *[ROOM_B] * (size - 1), None]
        return make_instance(domain, {"v": np.full(size + 1, ROOM_A)}, {"v": goal})

    return Generator(domain, make, range(2, 22), range(22, 1_022), lines=8)


def _change(pointer: str, old: object, new: object, *more: str) -> dict[str, Any]:
    return {
        "preconditions": ["robot == 0", f"v[{pointer}] == {old}", *more],
        "effects": [f"v[{pointer}] = {new}"],
    }
