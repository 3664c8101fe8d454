"""Checkpoint files: a NumPy archive of plain arrays, with a JSON header. It holds no pickle."""

import zipfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve

from gpcore.errors import InputError, Place, at, warn
from gpcore.extending.registry import OWN_PACKAGE
from gpcore.host.files import blaming_file, is_device
from gpcore.host.outputs import claim, replacing
from gpcore.model.instance import Array
from gpcore.programs.parser import parse_program
from gpcore.search.options import Options
from gpcore.solving.identity import Identity, differences, fingerprint, identity
from gpcore.solving.player import Player, pack, unpack
from gpcore.solving.request import Member, Request
from gpcore.solving.search_solver import SearchSolver
from gpcore.solving.turns import Found, Turns

FORMAT_VERSION = 2
_TURNS = ("share", "sprint", "is_awaited")  # Older files lack the later ones.


class Checkpoint:
    """The file for some turns. It fits only the same problem, options, `names` and plugins' code.

    gpcore's own code may change, as each release opens the files of those before it.
    """

    def __init__(self, path: Place, turns: Turns, names: Mapping[str, str]) -> None:
        self.path, self._turns = Path(path), turns
        simplify = {"simplify": turns.portfolio.review is not None}
        request = {**names, **simplify, **turns.request.options.to_json()}
        self._identity = {"problem": fingerprint(turns.request.problem), "request": request}
        self.has_resumed = False

    def write(self) -> None:
        turns, found = self._turns, self._turns.found
        header = self._identity | {
            "format": FORMAT_VERSION,
            "members": [_describe(player.member) for player in turns.players],
            "found": found and [str(found.program), found.member, found.doubts],
            "evidence": found and found.evidence,
            "is_reviewed": found and found.is_reviewed,
            "give_up_at": turns.give_up_at,
            "look_until": turns.look_until,
            "code": self._code,
        }
        arrays: dict[str, Any] = {"header": pack(header)}
        for number, player in enumerate(turns.players):
            arrays |= {f"{number}/{key}": array for key, array in player.save().items()}
        with replacing(self.path) as file:
            np.savez(file, **arrays)

    def resume(self) -> None:
        """Put the turns in the state that the file holds, if there is a file."""
        with at(self.path):
            claim(self.path)
            if is_device(self.path):
                raise InputError("a checkpoint must be an ordinary file")
            try:
                if self.path.exists():
                    with blaming_file(self.path, "read"), self.path.open("rb") as file:
                        arrays = _read_arrays(file)
                    self._restore(arrays)
                    self.has_resumed = True
            except (InputError, MemoryError):
                raise
            except Exception as error:  # Damage can surface as nearly any exception.
                raise InputError(f"the checkpoint is damaged, or is none ({error})") from error
        for player in self._turns.players:
            player.keep_snapshots()

    @cached_property
    def _code(self) -> Identity:
        members = [player.member for player in self._turns.players]
        used = (one for m in members for one in (m.solver, *m.options.components))
        return identity(self._turns.request.plugins, used)

    def _restore(self, arrays: dict[str, Array]) -> None:
        turns, header = self._turns, unpack(arrays["header"])
        if header["format"] not in (1, FORMAT_VERSION):
            raise InputError(f"checkpoint format {header['format']} needs a newer gpcore")
        if header["problem"] != self._identity["problem"]:
            # Files without "code" are from before rounding, when such decimals had other scales.
            if "code" in header or not turns.request.problem.domain.precision:
                raise InputError("the checkpoint belongs to another problem")
            warn("the checkpoint is too old to tell whether it belongs to this problem")
        if header["request"] != self._identity["request"]:
            options = ", ".join(f"{key} = {value}" for key, value in header["request"].items())
            raise InputError(f"the checkpoint was made with other options: {options}")
        turns.players = [Player(self._member(one), turns.request) for one in header["members"]]
        stored = {name: v for name, v in header.get("code", {}).items() if name != OWN_PACKAGE}
        if changes := differences(stored, self._code, ("in the checkpoint", "now")):
            raise InputError(f"a plugin has changed: {changes}. Delete the file to search anew")
        for number, player in enumerate(turns.players):
            prefix = f"{number}/"
            keys = [key for key in arrays if key.startswith(prefix)]
            if keys:
                player.load({key.removeprefix(prefix): arrays.pop(key) for key in keys})
        if header["found"]:
            text, number, doubts = header["found"]
            evidence, is_reviewed = header.get("evidence", ""), header.get("is_reviewed", True)
            turns.found = Found(parse_program(text), number, tuple(doubts), evidence, is_reviewed)
        turns.give_up_at, turns.look_until = header["give_up_at"], header.get("look_until", 0)

    def _member(self, stored: dict[str, Any]) -> Member:
        """The stored members go on, even if the preset has changed since."""
        request = self._turns.request
        solver = stored.get("solver") or _only_solver_of_format_1(request)
        turns = {key: stored[key] for key in _TURNS if key in stored}
        for member in self._turns.portfolio.members:  # Its components may have no name to look up.
            if (str(member.solver), member.options.to_json()) == (solver, stored["options"]):
                return evolve(member, name=stored.get("name", member.name), **turns)
        return Member(
            stored.get("name", solver),
            stored.get("purpose", "A search from an older checkpoint."),
            request.plugins.get("solver", solver),
            Options.parse(request.plugins, **stored["options"]),
            **turns,
        )


def _describe(member: Member) -> dict[str, Any]:
    plain = {key: getattr(member, key) for key in ("name", "purpose", *_TURNS)}
    return plain | {"solver": str(member.solver), "options": member.options.to_json()}


def _only_solver_of_format_1(request: Request) -> str:
    """That format knows only the paper's search, and so does not name it."""
    solvers = request.plugins.of_kind("solver")
    return next(one.name for one in solvers if SearchSolver in getattr(one.factory, "__mro__", ()))


def _read_arrays(file: Any) -> dict[str, Array]:
    with zipfile.ZipFile(file) as archive:
        if damaged := archive.testzip():
            raise ValueError(f"wrong checksum for {damaged}")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
            for name in archive.namelist()
        }
