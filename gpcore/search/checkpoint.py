"""Checkpoint files: a NumPy archive of plain arrays, with a JSON header. It holds no pickle."""

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from attrs import astuple

from gpcore.errors import InputError, Place, at
from gpcore.files import blaming_file, check_writable, replacing
from gpcore.machine.parser import parse_program
from gpcore.model.instance import Array
from gpcore.model.problem import Problem
from gpcore.registry import Plugins
from gpcore.search import snapshots
from gpcore.search.options import Options
from gpcore.search.portfolio import Found, Member, Portfolio

FORMAT_VERSION = 1


class Checkpoint:
    """The file for one problem and one `request`: the preset and options that the user gave."""

    def __init__(self, path: Place, problem: Problem, request: dict[str, Any]) -> None:
        self.path = Path(path)
        self._identity = {"problem": fingerprint(problem), "request": request}

    def write(self, portfolio: Portfolio) -> None:
        found = portfolio.found
        header = self._identity | {
            "format": FORMAT_VERSION,
            "members": [
                {"options": member.options.to_json(), "share": member.share}
                for member in portfolio.members
            ],
            "found": found and [str(found.program), found.member, found.doubts],
            "give_up_at": portfolio.give_up_at,
        }
        arrays: dict[str, Any] = {"header": snapshots.pack(header)}
        for number, member in enumerate(portfolio.members):
            if member.search:
                arrays |= {f"{number}/{k}": v for k, v in snapshots.save(member.search).items()}
        with replacing(self.path) as file:
            np.savez(file, allow_pickle=False, **arrays)

    def resume(self, portfolio: Portfolio, plugins: Plugins) -> bool:
        """Put a portfolio in the state that the file holds, if there is a file."""
        with at(self.path):
            check_writable(self.path)
            if not self.path.exists():
                return False
            try:
                with blaming_file(self.path, "read"), self.path.open("rb") as file:
                    arrays = _read_arrays(file)
                self._restore(arrays, portfolio, plugins)
            except (InputError, MemoryError):
                raise
            except Exception as error:  # Damage can surface as nearly any exception.
                raise InputError(f"the checkpoint is damaged, or is none ({error})") from error
        return True

    def _restore(self, arrays: dict[str, Array], portfolio: Portfolio, plugins: Plugins) -> None:
        header = snapshots.unpack(arrays["header"])
        if header["format"] != FORMAT_VERSION:
            raise InputError(f"checkpoint format {header['format']} needs a newer gpcore")
        if header["problem"] != self._identity["problem"]:
            raise InputError("the checkpoint belongs to another problem")
        if header["request"] != self._identity["request"]:
            options = ", ".join(f"{key} = {value}" for key, value in header["request"].items())
            raise InputError(f"the checkpoint was made with other options: {options}")
        # The stored members go on, even if the preset has changed since.
        current = [(member.options.to_json(), member.options) for member in portfolio.members]
        portfolio.members = []
        for number, stored in enumerate(header["members"]):
            same = (options for plain, options in current if plain == stored["options"])
            member = Member(next(same, None) or Options.parse(plugins, **stored["options"]))
            member.share = stored["share"]
            portfolio.members.append(member)
            prefix = f"{number}/"
            own = {
                k.removeprefix(prefix): arrays.pop(k) for k in list(arrays) if k.startswith(prefix)
            }
            if own:
                if not (search := portfolio.start(member)):
                    raise InputError(f"cannot resume the search: {member.refusal}")
                snapshots.restore(search, own)
        if header["found"]:
            text, number, doubts = header["found"]
            portfolio.found = Found(parse_program(text), number, tuple(doubts))
        portfolio.give_up_at = header["give_up_at"]


def _read_arrays(file: Any) -> dict[str, Array]:
    with zipfile.ZipFile(file) as archive:
        if damaged := archive.testzip():
            raise ValueError(f"wrong checksum for {damaged}")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
            for name in archive.namelist()
        }


def fingerprint(problem: Problem) -> str:
    """A digest of all that a search depends on. Stored files rely on it staying as it is."""
    domain = problem.domain
    actions = [
        [a.name, list(a.parameters.items()), a.sets_flags, a.fixed, list(map(str, a.formulas))]
        for a in domain.actions
    ]
    pointers = [[name, *astuple(pointer)] for name, pointer in domain.pointers.items()]
    tables = [list(table.items()) for table in (domain.types, domain.variables, domain.constants)]
    digest = hashlib.sha256(
        json.dumps([tables, actions, pointers, domain.rule, domain.bound]).encode()
    )
    for instance in problem.instances:
        objects = [list(map(str, instance.objects[type])) for type in domain.types]
        parts = [
            [[name, sorted(part[name].to_dict().items())] for name in sorted(part)]
            for part in (instance.init, instance.goal)
        ]
        digest.update(json.dumps([objects, parts, list(map(str, instance.conditions))]).encode())
    return digest.hexdigest()
