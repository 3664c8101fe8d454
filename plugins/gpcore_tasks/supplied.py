"""Families for which a plugin brings the generator."""

from collections.abc import Iterator

from gpcore import Domain, Generator, Instance
from gpcore.extending.components import Choice
from gpcore.sources import generate
from gpcore.toolkit import Request
from gpcore_tasks.family import Family

_LARGER_SIZES, _DRAWS = 3, 8


def family_of(request: Request, seed: int) -> Family:
    """A plugin's, if it has a domain of the same name as a PDDL one, and with the same contents."""
    ours = request.problem.domain
    for component in request.plugins.of_kind("domain") if ours.is_pddl else ():
        if ours.name.lower() in (component.name, *component.aliases):
            generator = component()
            theirs = generator.domain if isinstance(generator, Generator) else None
            if theirs and theirs.is_pddl and _outline(theirs) == _outline(ours):
                return Supplied(request, seed, component.name)
    return Family(request, seed)


def _outline(domain: Domain) -> tuple[object, ...]:
    return domain.variables, domain.constants, domain.scales, {one.name for one in domain.actions}


class Supplied(Family):
    """Its `sizes` are those for training, and the smallest for validation."""

    def __init__(self, request: Request, seed: int, domain: Choice) -> None:
        super().__init__(request, seed)
        self.domain, generator = domain, request.plugins.get("domain", domain)()
        self.sizes = sorted({*generator.training, *sorted(generator.validation)[:_LARGER_SIZES]})

    def draft(self, size: int, objects: int = 0) -> Instance:
        return self.of_size(self.sizes[min(size, len(self.sizes)) - 1])

    def of_size(self, size: int) -> Instance:
        seed, plugins = self.dice.randrange(2**32), self.request.plugins
        made = generate(self.domain, sizes=[size], seed=seed, plugins=plugins)
        return self.named(made.instances[0])

    def smaller(self, task: Instance) -> Iterator[Instance | None]:
        for draft in (self.of_size(size) for size in self.sizes for _ in range(_DRAWS)):
            if self.problem.size(draft) >= self.problem.size(task):
                return
            yield draft

    def proven(self, draft: Instance) -> Instance | None:
        """Outside PDDL, the plugin's word is taken for it."""
        return super().proven(draft) if self.problem.domain.is_pddl else draft
