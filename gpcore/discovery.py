"""Finding the problem files among the paths that a user gives, and the format that reads them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from gpcore.errors import InputError
from gpcore.extending.components import Component
from gpcore.extending.registry import Plugins
from gpcore.host.files import Document, blaming_file, decode, natural_order, note_use, read_document
from gpcore.model.problem import Problem

_HEAD_BYTES = 2**16


@frozen
class Files:
    """Files in one format. `heads` are their beginnings, and `hint` says where more may lie."""

    component: Component
    format: Any
    heads: Sequence[Document]
    hint: str = ""

    def read(self) -> Problem:
        documents = [read_document(head.path) for head in self.heads]
        with self.component.blamed():
            problem = self.format.read(documents)
        if not isinstance(problem, Problem):
            raise self.component.fault(f"returned {problem!r:.60}, not a gpcore.Problem")
        if self.hint and not problem.instances:
            raise InputError(f"the folder holds a domain, but no instance of it{self.hint}")
        return evolve(problem, format=self.component.name)

    def split(self) -> list["Files"]:
        """The groups that the format can read apart, if any."""
        with self.component.blamed():
            groups = self.format.split(self.heads) if hasattr(self.format, "split") else ()
            return [evolve(self, heads=[*group]) for group in groups]


def convert(objects: Sequence[object], plugins: Plugins) -> Problem:
    """The problem in some objects of another library, from the first format that knows them."""
    for component in plugins.of_kind("format"):
        format = component()
        with component.blamed():
            problem = format.convert(objects) if hasattr(format, "convert") else None
        if isinstance(problem, Problem):
            return problem
        if problem is not None:
            raise component.fault(f"returned {problem!r:.60}, not a gpcore.Problem")
    kinds = ", ".join(dict.fromkeys(type(one).__name__ for one in objects))
    raise InputError(f"the source is no name, path or problem in a known format, but has {kinds}")


def holds_a_problem(file: Path, plugins: Plugins) -> bool:
    """Whether some format knows a file as a domain or a problem."""
    return file.is_file() and _recogniser(_head(file), _readers(plugins)) is not None


def _readers(plugins: Plugins) -> list[Files]:
    formats = [Files(component, component(), []) for component in plugins.of_kind("format")]
    return [
        one for one in formats if hasattr(one.format, "read") or not hasattr(one.format, "convert")
    ]


def discover(paths: Sequence[Path], plugins: Plugins) -> Files:
    formats = _readers(plugins)
    groups: dict[int, dict[Path, Document]] = {}
    for path in sorted(paths, key=natural_order):
        number, heads = (_in_folder if path.is_dir() else _in_file)(path, formats)
        for head in heads:
            note_use(head.path, "read")
            groups.setdefault(number, {}).setdefault(head.path.resolve(), head)
    if len(groups) != 1:
        mixed = " and ".join(formats[number].component.name for number in groups)
        raise InputError(f"the files mix the formats {mixed}" if groups else "no source is given")
    ((number, found),) = groups.items()
    hint = _subfolders(paths[0], formats) if len(found) == 1 and paths[0].is_dir() else ""
    return evolve(formats[number], heads=list(found.values()), hint=hint)


def _in_file(file: Path, formats: Sequence[Files]) -> tuple[int, list[Document]]:
    """If no format knows the text, the one that the suffix names can tell what is wrong."""
    head, names = _head(file), [one.component.name for one in formats]
    if (number := _recogniser(head, formats)) is not None:
        return number, [head]
    if (suffix := file.suffix[1:].lower()) in names:
        return names.index(suffix), [head]
    raise InputError(f"this is no problem file in a known format ({', '.join(names)})", file)


def _in_folder(folder: Path, formats: Sequence[Files]) -> tuple[int, list[Document]]:
    """A folder may hold the same problems twice. Take the format with the most files."""
    found = [(head, _recogniser(head, formats)) for head in map(_head, _files(folder))]
    numbers = [number for _, number in found if number is not None]
    if not numbers:
        names = ", ".join(one.component.name for one in formats)
        hint = _subfolders(folder, formats)
        raise InputError(f"the folder holds no problem in a known format ({names}){hint}", folder)
    chosen = max(sorted(set(numbers)), key=numbers.count)
    suffixes = {head.path.suffix for head, number in found if number == chosen}
    return chosen, [
        head
        for head, number in found
        if number == chosen or (number is None and _is_damaged(head.path, suffixes))
    ]


def _subfolders(folder: Path, formats: Sequence[Files]) -> str:
    """Words that name the first few folders, one or two levels down, that hold problems."""
    below = [*folder.glob("[!.]*/"), *folder.glob("[!.]*/[!.]*/")][:100]
    holding = [
        str(one)
        for one in sorted(below, key=natural_order)
        if any(_recogniser(_head(file), formats) is not None for file in _files(one)[:3])
    ]
    return f"; there are problems in {', '.join(holding[:6])}" if holding else ""


def _recogniser(head: Document, formats: Sequence[Files]) -> int | None:
    for number, one in enumerate(formats):
        with one.component.blamed():
            if one.format.recognises(head):
                return number
    return None


def _head(path: Path) -> Document:
    with blaming_file(path, "read"), path.open("rb") as file:
        return Document(path, decode(file.read(_HEAD_BYTES)))


def _is_damaged(file: Path, suffixes: set[str]) -> bool:
    """Whether an unrecognised file is named like a problem, so that skipping it would lose one."""
    is_usual = file.suffix == ".pddl" or file.stem.isdigit() or file.stem == "domain"
    return file.suffix in suffixes and is_usual


def _files(folder: Path) -> list[Path]:
    """A folder's files, without hidden ones and editors' backups."""
    with blaming_file(folder, "read"):
        files = [file for file in folder.iterdir() if file.is_file()]
    backups = ("~", ".bak", ".orig", ".swp")
    kept = (f for f in files if not f.name.startswith((".", "#")) and not f.name.endswith(backups))
    return sorted(kept, key=natural_order)
