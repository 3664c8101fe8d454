"""`--preset auto`: choosing the rows of `table.py` that suit a problem and the user's options."""

from collections.abc import Iterator, Mapping
from functools import partial

from attrs import evolve

from gpcore import GotoIf, Problem, Program
from gpcore.programs.pointers import MAX_POINTERS, pointer_counts
from gpcore.toolkit import Member, Portfolio, Request
from gpcore_presets import table
from gpcore_presets.paper import Bfgp
from gpcore_presets.shorter import (
    is_as_good,
    is_for_controllers,
    may_observe,
    second_look,
    set_up_factor,
    types_to_point_at,
)
from gpcore_presets.table import Row
from gpcore_tasks import HUGE, LARGE, SMALL, can_practise, clues, object_count
from gpcore_trust import (
    NOT_WORTH_WAITING,
    Concern,
    Judge,
    Rivals,
    appraise,
    by_example,
    by_form_alone,
    is_relational,
    repairer,
    review,
)


def auto(request: Request, *, practice: bool = True, shorter: bool = True) -> Portfolio:
    """Many searches that take turns, with different languages, lengths and heuristics."""
    judge = Judge(request) if practice and _can_be_tried(request.problem) else None
    appraisal = judge.appraise if judge else partial(appraise, rivals=Rivals(request))
    if request.options.repair:
        return Portfolio(_repairers(request, practice), appraise=appraisal)
    if sketch := request.options.sketch:
        request = request.given(lines=len(sketch))
        if sketch.has_needs:
            filler = request.member("filling-ways", "Fills the lines of ways.", "subgoals")
            return Portfolio([filler], appraise=appraisal)
    practises = bool(judge) and _can_learn(request)
    if judge and practises and _fewest_objects(request.problem) > HUGE:
        return _for_huge_tasks(request, judge)
    is_form_fixed = bool(request.options.lines or request.options.language)
    harmless = set(NOT_WORTH_WAITING)
    if is_form_fixed:  # The order of objects may be all that such a program can use.
        harmless.add(Concern.NEEDS_ORDER)
    if not practises:
        harmless.add(Concern.FAILS_IN_PRACTICE)
    portfolio = Portfolio(
        _members(request, practises),
        may_replace=lambda old, new: is_form_fixed or _is_no_accident(old, new),
        appraise=appraisal,
        notes=_on_the_users_choices(request),
        is_as_good=partial(is_as_good, request, judge),
        is_for_the_awaited=lambda doubt: Concern.of(doubt) == Concern.FAILS_IN_PRACTICE,
    )
    if request.simplify is not False:
        portfolio = evolve(
            portfolio,
            review=judge.review if judge else review,
            is_serious=lambda doubt: Concern.of(doubt) not in harmless,
        )
    if judge:
        portfolio = evolve(portfolio, flaws=judge.flaws)
    if shorter:
        portfolio = evolve(portfolio, second_look=partial(second_look, request))
    return portfolio


def _members(request: Request, practises: bool) -> list[Member]:
    """The learners, the searches and practice, each with its share."""
    searches: dict[str, Member] = {}
    for member in _searches(request):  # Those that the user's options make equal pool their shares.
        if same := searches.get(key := str(member.options)):
            member = evolve(same, share=same.share + member.share)
        searches[key] = member
    learners = _learners(request)
    factor = set_up_factor(request.problem.domain) if learners else 1
    if practises and _fewest_objects(request.problem) > LARGE:
        factor *= table.SEARCHES_FOR_LARGE
    members = [*learners, *(evolve(one, share=one.share * factor) for one in searches.values())]
    return _with_practice(request, members) if practises else members


def _repairers(request: Request, may_practise: bool) -> list[Member]:
    members = [repairer(request)]
    if may_practise and _is_too_large_to_repair_on(request):
        practice = _learner(request, table.PRACTICE, None)
        members.append(evolve(practice, share=table.PRACTICE_FOR_REPAIRS, is_awaited=False))
    return members


def _fewest_objects(problem: Problem) -> int:
    return min(map(object_count, problem.instances))


def _for_huge_tasks(request: Request, judge: Judge) -> Portfolio:
    practice = request.member(table.PRACTICE.name, table.PRACTICE.purpose, "practice")
    if request.problem.is_propositional:
        return Portfolio(
            [practice],
            is_serious=lambda doubt: Concern.of(doubt) not in NOT_WORTH_WAITING,
            appraise=judge.after_practice,
            flaws=judge.flaws,
        )
    # Ways for numbers come from the actions, and sums over all objects cannot be cut.
    direct = evolve(_learner(request, table.SUBGOALS, None), share=1, is_awaited=False)
    return Portfolio([direct, practice], appraise=by_form_alone)


def _on_the_users_choices(request: Request) -> list[str]:
    """Who tries an idea of their own may not expect that it takes over the whole portfolio."""
    options = request.options
    chosen = {"--heuristics": options.heuristics, "--open-list": options.open_list}
    if not (flags := " and ".join(filter(chosen.get, chosen))):
        return []
    without = evolve(request, options=evolve(options, heuristics=None, open_list=None))
    learners = ", and the learners were left out" if _can_learn(without) else ""
    return [
        f"Every member had your {flags} in place of its own{learners}. To add one member to the "
        "usual ones, give such options to --also."
    ]


def _is_no_accident(old: Program, new: Program) -> bool:
    """Among the many solutions of a search, an extra line can save actions on small tasks alone."""
    return new.is_of_cases or len(new) <= len(old)


def _suits_learners(problem: Problem) -> bool:
    has_goals = bool(_atoms_in_goals(problem)) or problem.format == "pddl"
    return has_goals and problem.domain.rule == "skip" and not problem.domain.pointers


def _can_learn(request: Request) -> bool:
    """Learners write programs of a form of their own, so the user must have fixed none."""
    is_free = request.options.stated().keys() <= {"shuffles", "seed", "max_steps", "max_value"}
    return is_free and _suits_learners(request.problem)


def _can_be_tried(problem: Problem) -> bool:
    """On made tasks. Their goals are random, which is unfair to a program that must not read them.

    Such are controllers, and programs that work out an answer from clues.
    """
    is_unfair = (is_for_controllers(problem) or clues(problem)) and not _need_practice(problem)
    return _suits_learners(problem) and can_practise(problem) and not is_unfair


def _need_practice(problem: Problem) -> bool:
    """Few instances are fitted by accident, and large ones are too hard to plan examples on."""
    are_few = len(problem.instances) <= table.FEW_INSTANCES and problem.is_propositional
    return are_few or _fewest_objects(problem) > LARGE


def _is_too_large_to_repair_on(request: Request) -> bool:
    """Ways are learned from example plans, and only small tasks have those."""
    problem, given = request.problem, request.options.repair
    is_large = max(map(object_count, problem.instances)) > SMALL
    has_ways = given and given.has_needs and not problem.domain.pointers
    return bool(has_ways and is_large and can_practise(problem))


def _with_practice(request: Request, members: list[Member]) -> list[Member]:
    """Small instances need practice only once a program fails on a made task."""
    if not _need_practice(request.problem):
        return [*members, _learner(request, table.BRIEF_PRACTICE, None)]
    practice = _learner(request, table.PRACTICE, None)
    sizes = list(map(object_count, request.problem.instances))
    if min(sizes) > LARGE:
        return [*members, evolve(practice, share=table.PRACTICE_FOR_LARGE)]
    if max(sizes) > SMALL:
        return [*members, practice]
    others = [evolve(member, is_awaited=False) for member in members]
    return [*others, evolve(practice, share=table.PRACTICE_FOR_SMALL)]


def _learner(request: Request, row: table.Learner, shuffles: int | None) -> Member:
    member = request.member(row.name, row.purpose, row.solver, row.share, shuffles=shuffles)
    return evolve(member, sprint=row.sprint, is_awaited=row.is_awaited)


def _learners(request: Request) -> list[Member]:
    problem = request.problem
    if not _can_learn(request):
        return []
    # Shuffled copies show the learner more situations, which few instances are in need of.
    copies = min(max(1, table.EXAMPLES_WANTED // len(problem.instances)), table.MOST_SHUFFLES)
    shuffles = copies if problem.is_propositional else None
    return [_learner(request, row, shuffles) for row in table.LEARNERS]


def _atoms_in_goals(problem: Problem) -> list[str]:
    """Without the answer of an example, such as whether a list is sorted."""
    found = [p for p in problem.predicates if any(p in one.goal for one in problem.instances)]
    return [name for name in found if not by_example.is_yes_or_no(name, problem)]


def _searches(request: Request) -> Iterator[Member]:
    problem, language, sketch = request.problem, request.options.language, request.options.sketch
    if language and language.package != "gpcore":
        yield from _at_each_size(request, table.FOR_OTHER_LANGUAGES)
        return
    wanted = language.name if language else ""
    if wanted == "statements" or (sketch and sketch.has_statements and not wanted):
        yield from _statements(request)
        return
    has_jumps_on_atoms = sketch and any(isinstance(line, GotoIf) for line in sketch.instructions)
    if wanted == "controller" or (has_jumps_on_atoms and not wanted):
        yield from _controllers(request, 1)
        return
    if is_for_controllers(problem) and not wanted:
        yield from _controllers(request, 1)
    elif may_observe(problem) and problem.domain.observations and not wanted:
        yield from _controllers(request, table.BESIDE_PARAMETERS)
    if by_example.is_by_example(problem) and not (wanted or request.options.lines):
        yield from _statements(request)
    if wanted == "filling" or (sketch and sketch.is_of_cases and not wanted):
        yield from (
            _member(request, row, row.share, len(sketch or ()) or 1, None)
            for row in table.FOR_SKETCHES_WITH_CASES
        )
        return
    has_atoms = _atoms_in_goals(problem) and problem.domain.rule == "skip"
    suits = is_relational(sketch) if sketch else has_atoms
    tries_relational = wanted == "relational" or (suits and not wanted)
    relational = table.RELATIONAL if tries_relational else []
    rows = table.FOR_PREDICATES if problem.is_propositional else table.FOR_NUMBERS
    rows = [row for row in rows if row.language.startswith(wanted)]
    # The rows in reserve are needed only where those that usually win are ruled out.
    has_usual_winners = tries_relational or not (wanted or problem.is_propositional)
    if has_usual_winners and not request.options.lines:
        relational, rows = ([row for row in own if not row.reserve] for own in (relational, rows))
    yield from (_relational(request, row) for row in relational)
    yield from _at_each_size(request, rows)


def _controllers(request: Request, factor: float) -> Iterator[Member]:
    """A parameter that takes more than constants is left open, or else gets pointers."""
    domain, row, fixed = request.problem.domain, table.CONTROLLER, request.options.lines
    needy = types_to_point_at(request.problem)
    some = {type: count * (type in needy) for type, count in pointer_counts(domain).items()}
    choices: list[int | dict[str, int]] = [0, some] if needy else [0]
    for lines, line_factor in ({fixed: 1} if fixed else table.CONTROLLER_LENGTHS).items():
        for own in [None] if domain.pointers else choices:
            yield _member(request, row, row.share * factor * line_factor, lines, own)


def _statements(request: Request) -> Iterator[Member]:
    problem, sketch = request.problem, request.options.sketch
    own = by_example.defaults(problem)
    if sketch and sketch.pointers:  # One who has written the header has thought of the pointers.
        del own["pointers"]
    has_tables = any(problem.domain.variables[name] for name in _atoms_in_goals(problem))
    for row in table.FOR_EXAMPLES:
        share = row.share * (table.BESIDE_ATOMS if has_tables else 1)
        member = _member(request.given(**own), row, share, by_example.LINES, None)
        yield evolve(member, sprint=4 * table.SPRINT * row.sprints)


def _relational(request: Request, row: Row) -> Member:
    problem, pointers = request.problem, row.pointers
    if pointers and len(problem.domain.types) == 1:  # One type has to serve for all.
        pointers += 1
    if not problem.is_propositional:  # Numbers need h5, and cannot be shuffled.
        row = evolve(row, heuristics=f"{row.heuristics},h5", shuffles=None)
    own_pointers = None if problem.domain.pointers else pointers
    member = _member(request, row, row.share, table.RELATIONAL_LENGTH, own_pointers)
    return evolve(member, sprint=table.SPRINT * row.sprints)


def _at_each_size(request: Request, rows: list[Row]) -> Iterator[Member]:
    """Each row with several numbers of lines and pointers, unless those are fixed."""
    problem, fixed = request.problem, request.options.lines
    lengths = table.LENGTHS | ({problem.lines: table.USUAL_LENGTH_FACTOR} if problem.lines else {})
    for lines, line_factor in ({fixed: 1} if fixed else lengths).items():
        for pointers, pointer_factor in _pointer_choices(request):
            for row in rows:
                share = (problem.domain.rule == "fail" and row.share_if_failing) or row.share
                yield _member(request, row, share * line_factor * pointer_factor, lines, pointers)


def _pointer_choices(request: Request) -> Iterator[tuple[dict[str, int] | None, float]]:
    """The usual pointers, and some more, each choice with a factor for the shares."""
    yield None, 1
    domain = request.problem.domain
    counts = {type: count for type, count in pointer_counts(domain).items() if count}
    if counts and request.options.pointers is None and not domain.pointers:
        for extra in (1, 2) if sum(counts.values()) == 1 else (1,):
            more = {type: min(count + extra, MAX_POINTERS) for type, count in counts.items()}
            yield more, {2: 1, 3: 0.25}.get(sum(more.values()), 0.05)


def _member(
    request: Request, row: Row, share: float, lines: int, pointers: int | Mapping[str, int] | None
) -> Member:
    fixed, heuristics, open_list = request.options, row.heuristics, "tiebreaking"
    if row.layer and not (fixed.heuristics or fixed.open_list):
        heuristics, open_list = f"{row.layer},{heuristics}", "layered"
    if fixed.language and row.language:  # The user's options of the language join the row's.
        language = request.plugins.get("language", row.language).given(fixed.language.values)
        request = evolve(request, options=evolve(fixed, language=language))
    return request.member(
        row.name,
        row.purpose,
        Bfgp,
        share,
        lines=lines,
        pointers=pointers,
        language=row.language or None,
        heuristics=heuristics,
        open_list=open_list,
        active=row.active,
        shuffles=row.shuffles,
        batch=row.batch,
    )
