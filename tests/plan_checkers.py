"""Two judges of plans that share no code with gpcore, and a shuffler of PDDL problems."""

import re
from pathlib import Path


def unified_planning_accepts(domain_file, problem_file, plan):
    from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
    from unified_planning.io import PDDLReader

    reader = PDDLReader()
    problem = reader.parse_problem(str(domain_file), str(problem_file))
    result = SequentialPlanValidator().validate(problem, reader.parse_plan_string(problem, plan))
    return result.status == ValidationResultStatus.VALID


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", text.lower())):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0]


def literals(formula):
    if formula[:1] in ([], ["and"]):
        return [literal for member in formula[1:] for literal in literals(member)]
    return [(False, formula[1])] if formula[0] == "not" else [(True, formula)]


def strips_accepts(domain_file, problem_file, plan):
    """Whether a plan is valid for a typed STRIPS problem with negation. Fast on large ones."""
    (domain,), (problem,) = (parse(Path(file).read_text()) for file in (domain_file, problem_file))
    sections = {section[0]: section[1:] for section in domain[2:] + problem[2:]}
    actions = {
        s[1]: dict(zip(s[2::2], s[3::2], strict=True)) for s in domain[2:] if s[0] == ":action"
    }
    objects = typed_pairs(sections.get(":constants", [])) | typed_pairs(sections[":objects"])
    parents, state = typed_pairs(sections.get(":types", [])), set(map(tuple, sections[":init"]))

    def is_a(type, wanted):
        return wanted in (type, "object") or (
            type != "object" and is_a(parents.get(type, "object"), wanted)
        )

    def ground(formula, binding):
        return [(sign, tuple(binding.get(w, w) for w in atom)) for sign, atom in literals(formula)]

    for name, *arguments in parse(plan):
        parameters = typed_pairs(actions[name][":parameters"])
        binding = dict(zip(parameters, arguments, strict=True))
        if not all(is_a(objects[binding[p]], type) for p, type in parameters.items()):
            return False
        if not all(
            (atom in state) == sign
            for sign, atom in ground(actions[name][":precondition"], binding)
        ):
            return False
        for sign, atom in sorted(ground(actions[name][":effect"], binding)):
            (state.add if sign else state.discard)(atom)
    return all((atom in state) == sign for sign, atom in ground(sections[":goal"][0], {}))


def typed_pairs(words):
    found, waiting, rest = {}, [], iter(words)
    for word in rest:
        if word == "-":
            found |= dict.fromkeys(waiting, next(rest))
            waiting = []
        else:
            waiting.append(word)
    return found | dict.fromkeys(waiting, "object")


def shuffled(text, random):
    """A problem with its objects, initial atoms and goal atoms in another order."""
    (problem,) = parse(text)
    for section in problem[2:]:
        if section[0] == ":objects":
            pairs = list(typed_pairs(section[1:]).items())
            section[1:] = [f"{name} - {type}" for name, type in random.sample(pairs, len(pairs))]
        listed = section[1] if section[0] == ":goal" else section
        if listed[0] in (":init", "and"):
            listed[1:] = random.sample(listed[1:], len(listed) - 1)

    def text_of(item):
        return item if isinstance(item, str) else "(" + " ".join(map(text_of, item)) + ")\n"

    return text_of(problem)
