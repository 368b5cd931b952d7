"""Checking a solution, whoever made it."""

from dataclasses import dataclass
from typing import Literal

from circuitc.api.load import Loaded, tree_only
from circuitc.certificates.solution import Solution
from circuitc.certificates.verify import verify_solution
from circuitc.errors import NotVerifiedError
from circuitc.games.concepts import Concept, concept_named
from circuitc.games.sequence_form import sequence_form


@dataclass(frozen=True)
class Verification:
    """True exactly when the verdict is `"verified"`."""

    verdict: Literal["verified", "refuted", "unknown"]
    reason: str

    def __bool__(self) -> bool:
        return self.verdict == "verified"


def verify(game: Loaded, solution: Solution, *, concept: str | Concept | None = None) -> Verification:
    """Whether the certificate holds, and the probabilities and payoffs follow from it.

    `concept` asks about another concept than the solution's own.
    """
    form, asked = sequence_form(tree_only(game, "verify")), concept_named(concept or solution.concept)
    try:
        verify_solution(form, solution, asked)
    except NotVerifiedError as error:
        return Verification("refuted", error.message)
    return Verification("verified", solution.claim(asked.name))
