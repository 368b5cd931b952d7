"""Each claim by name: what it says in words, and the questions that make it up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO, abbreviate
from circuitc.errors import InputError
from circuitc.games.concepts import NASH, PROPER, Concept
from circuitc.proofs.claims.almost_fp import no_almost_fixed_point
from circuitc.proofs.claims.almost_near import almost_is_near
from circuitc.proofs.claims.feasible import feasibility
from circuitc.proofs.claims.gate import Lowering, gate_of_matrix, gates_of_circuit, lowered_as_compiled
from circuitc.proofs.claims.lcp import lcp_questions
from circuitc.proofs.claims.range import stays_in_range
from circuitc.proofs.claims.refined_fp import is_refined, none_is_refined
from circuitc.proofs.claims.soundness import is_sound
from circuitc.proofs.statement import TYPICAL_EPS, Epsilon, Inapplicable, Question
from circuitc.proofs.subject import Subject
from circuitc.reductions.encoding import largest_eps

TYPICAL_RESIDUAL = mpq(1, 1000)


@dataclass(frozen=True)
class Request:
    eps: Epsilon | None = None
    against: Concept | None = None
    lowering: Lowering = lowered_as_compiled
    residual: mpq | None = None
    """The paper's ε′."""
    delta: mpq | None = None
    point: Sequence[mpq] | None = None


@dataclass(frozen=True)
class Claim:
    text: str
    questions: Iterable[Question]
    eps: Epsilon | None
    """`None` where the claim does not speak of a given ε."""
    existential: bool = False
    """The question denies the claim, so that its counterexample is the claim's witness."""

    @property
    def statement(self) -> str:
        return f"{self.text}, {self.eps}" if self.eps else self.text


def matrix_gate(matrix: Sequence[Sequence[mpq]], radius: mpq, request: Request) -> Claim:
    if not (matrix and matrix[0]) or any(len(row) != len(matrix[0]) for row in matrix):
        raise InputError("the rows of the matrix must be equally long, and not empty", hint="try '1,0;-1,2'")
    if radius <= 0:
        raise InputError("the radius must be positive")
    text = "for all b and h, if the system is feasible then every fixed point of the lowered gate solves it"
    return Claim(text, [gate_of_matrix(matrix, radius, request.lowering)], None)


def _gate(subject: Subject, request: Request) -> Claim:
    text = "for all b and h, each CLF gate that is feasible is solved at every fixed point of its lowering"
    return Claim(text, gates_of_circuit(subject.circuit, request.lowering), _eps(subject, request))


def _feasible(subject: Subject, request: Request) -> Claim:
    return Claim(
        "each CLF gate is feasible wherever it is reached", feasibility(subject), _eps(subject, request)
    )


def _range(subject: Subject, request: Request) -> Claim:
    text = "the circuit maps its domain into itself"
    return Claim(text, [partial(stays_in_range, subject)], _eps(subject, request))


def _soundness(subject: Subject, request: Request) -> Claim:
    against = request.against or subject.concept
    if subject.form or (subject.polytopes and against == NASH):
        name = "sequentially proper" if against == PROPER else against.name
        kind = "a Nash" if against == NASH else f"an ε-{name}"
        text = f"every fixed point is {kind} equilibrium"
    elif request.against:
        raise InputError("--against takes a game tree or table, whose circuit has a concept")
    elif subject.program and subject.program.claim:
        text = "every fixed point meets the file's claim"
    elif subject.program:
        raise Inapplicable("the file makes no claim", hint="add a `claim { … }` block")
    else:
        raise Inapplicable(
            "a stored circuit makes no claim", hint="name its source too: check soundness GAME --circuit FILE"
        )
    return Claim(text, [partial(is_sound, subject, against)], _eps(subject, request))


def _lcp(subject: Subject, request: Request) -> Claim:
    eps = _eps(subject, request)
    return Claim("the LCP's solutions are exactly the fixed points", lcp_questions(subject, eps), eps)


def _almost_fixed_point(subject: Subject, request: Request) -> Claim:
    residual, eps = TYPICAL_RESIDUAL if request.residual is None else request.residual, _eps(subject, request)
    question = partial(no_almost_fixed_point, subject, residual)
    text = f"some point x has ‖x − F(x)‖ ≤ {abbreviate(residual)}"
    return Claim(text, [question], eps and eps.sample, existential=True)


def _refined_fixed_point(subject: Subject, request: Request) -> Claim:
    if request.point is None:
        question = partial(none_is_refined, subject)
        return Claim("some point is a limit of fixed points as ε → 0", [question], None, existential=True)
    if len(request.point) != len(subject.names):
        raise InputError(f"the point needs {len(subject.names)} coordinates, not {len(request.point)}")
    bounds = subject.bounds or [(ZERO, ONE)] * len(request.point)
    for name, value, (low, high) in zip(subject.names, request.point, bounds):
        if not low <= value <= high:
            raise InputError(f"{name} must lie in [{abbreviate(low)}, {abbreviate(high)}]")
    scaled = [
        (value - low) / (high - low) if high > low else ZERO
        for value, (low, high) in zip(request.point, bounds)
    ]
    text = f"({', '.join(map(abbreviate, request.point))}) is a limit of fixed points as ε → 0"
    return Claim(text, [partial(is_refined, subject, scaled)], None)


def _almost_near(subject: Subject, request: Request) -> Claim:
    if request.delta is None:
        raise Inapplicable("almost-near needs a distance", hint="give --delta, such as 1/10")
    assert request.residual is not None, "a search supplies it"
    text = (
        f"every x with ‖x − F(x)‖ ≤ {abbreviate(request.residual)} is within {abbreviate(request.delta)} "
        "of a refined fixed point"
    )
    question = partial(almost_is_near, subject, request.delta, request.residual)
    return Claim(text, [question], _eps(subject, request))


CLAIMS: dict[str, Callable[[Subject, Request], Claim]] = {
    "gate": _gate,
    "feasible": _feasible,
    "range": _range,
    "soundness": _soundness,
    "lcp": _lcp,
    "almost-fp": _almost_fixed_point,
    "refined-fp": _refined_fixed_point,
    "almost-near": _almost_near,
}


def _eps(subject: Subject, request: Request) -> Epsilon | None:
    """By default a game's claims cover every ε that it compiles for, and other circuits' a typical one."""
    if request.eps or not subject.has_eps:
        return request.eps if subject.has_eps else None
    if not subject.circuit.parameters:
        raise InputError("the stored circuit has a value for ε built in", hint="say which, with --eps")
    if subject.form:
        return Epsilon(ZERO, largest_eps(subject.form, subject.concept))
    return Epsilon(TYPICAL_EPS, TYPICAL_EPS)
