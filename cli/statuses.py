"""How sure the answers to a query are, in plain words."""

from collections import Counter
from collections.abc import Sequence

from ..workflows.lookup import Answer, Lookup, in_words

_COUNTED = {
    "proven": "proven",
    "proven_in_space": "proven only among the shapes searched",
    "best_found": "not proven",
}


def status_cell(answer: Answer) -> str:
    if answer.status == "proven_in_space":
        return f"proven ({answer.space} only)"
    return answer.status or "-"


def sentence(lookup: Lookup, answers: Sequence[Answer]) -> str:
    """What bears on the question asked: of one design its own standing, and of many a count."""
    first, *leakage = in_words(lookup.objectives)
    sizes = {each.design.n for each in answers}
    sensors = f"with {min(sizes)} sensors" if len(sizes) == 1 else "for each N"
    sensors += " within your limits" * bool(lookup.order.limits.describe())
    if not (lookup.best or lookup.pareto):
        return _of_list(answers, first, sensors)
    subject = f"Best known {first} {sensors}"
    if leakage:
        subject = f"Best known trade-offs of {first} against leakage {sensors}"
        subject = "One of the b" + subject[1:] if lookup.best else subject
    if len(answers) == 1:
        return f"{subject}. {_of_one(answers[0], ' and '.join([first, *leakage]))}"
    return f"{subject}: {_counts(answers, unclaimed='not proven')}."


def _of_one(answer: Answer, aims: str) -> str:
    if answer.status == "proven":
        return f"Proven: no such array beats it in {aims}."
    if answer.status == "proven_in_space":
        members = answer.members or f"arrays of the {answer.space} space"
        return f"Proven only among the {members} that were searched: other arrays may beat it."
    if answer.tried_to:
        return f"Not proven: arrays longer than {answer.tried_to} were not all tried."
    return "Not proven: no stored search has ruled out a better array."


def _of_list(answers: Sequence[Answer], first: str, sensors: str) -> str:
    if not any(each.status.startswith("proven") for each in answers):
        return "No stored proof covers this whole question; --verbose gives the narrower claims."
    proofs = [each for each in answers if each.status.startswith("proven")]
    rivals = sensors.replace("for each N", "of the same N")
    return (
        f"Of these, {_counts(proofs, '')}. "
        f"Proven means that no array {rivals} is better in both {first} and leakage."
    )


def _counts(answers: Sequence[Answer], unclaimed: str) -> str:
    counts = Counter(_COUNTED.get(each.status, unclaimed) for each in answers)
    return ", ".join(f"{counts[words]} {words}" for words in _COUNTED.values() if counts[words])
