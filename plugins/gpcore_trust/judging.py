"""What made tasks say about a program. They rank programs, but never decide on a solution."""

from gpcore import Instance, Program
from gpcore.errors import counted
from gpcore.toolkit import Appraisal, Request
from gpcore_tasks import DRAFTS, Trial, object_count
from gpcore_trust.doubts import Concern
from gpcore_trust.evidence import appraise, by_form_alone
from gpcore_trust.reviewing import review
from gpcore_trust.variations import describe


class Judge:
    """It tries all solutions of a run on the same made tasks."""

    def __init__(self, request: Request) -> None:
        self._request, self._trial = request, Trial(request)

    def flaws(self, program: Program) -> int:
        return len(self._trial.missed(program))

    def review(self, solution: Program, request: Request) -> tuple[Program, list[str]]:
        """A line that only made tasks need is not needless."""
        return review(solution, request, lambda cut: self.flaws(cut) <= self.flaws(solution))

    def appraise(self, program: Program, request: Request) -> Appraisal:
        """The signs that are guesses count only if no made task says anything."""
        is_telling = self._trial.solved(program) or any(self._trial.failures(program))
        return self._with_trial(program, appraise(program, request, guesses=not is_telling))

    def after_practice(self, program: Program, request: Request) -> Appraisal:
        evidence = (
            "It was learned on small practice tasks that gpcore has made from the given ones."
        )
        doubts = by_form_alone(program, request).doubts
        return self._with_trial(program, Appraisal(evidence, doubts))

    def _with_trial(self, program: Program, so_far: Appraisal) -> Appraisal:
        evidence, doubts = so_far
        if solved := self._trial.solved(program):
            evidence += f" It solves {counted(solved, 'task')} that gpcore has made from them."
        if task := next(self._trial.failures(program), None):
            doubts = [*doubts, self._doubt(Concern.FAILS_IN_PRACTICE, task)]
        elif task := self._trial.unlike_failure(program):
            doubts = [*doubts, self._doubt(Concern.FAILS_ON_OTHERS, task, "--unlike")]
        return Appraisal(evidence, doubts)

    def _doubt(self, concern: Concern, task: Instance, *flags: str) -> str:
        problem, seed = self._request.problem, self._request.options.seed
        objects = counted(object_count(task), "object")
        goal = describe(task.goal, problem, task, task.conditions)
        options = [f"--generate {DRAFTS}", *flags, *[f"--seed {seed}"] * bool(seed), "--keep FILE"]
        return (
            f"{concern}, such as {task.name}, with {objects} and the goal {goal}: "
            f"`gpcore validate` with {' '.join(options)} shrinks such a task, and writes it"
        )
