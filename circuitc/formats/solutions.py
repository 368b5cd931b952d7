"""The `circuitc-solution` document. Reading checks only its shape: whether it holds is for `verify`."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from circuitc.algebra.polynomials import Polynomial
from circuitc.algebra.rationals import spell
from circuitc.certificates.leximin import LeximinCertificate
from circuitc.certificates.numeric import NumericCertificate
from circuitc.certificates.solution import Certificate, InfosetStrategy, PlayerStrategy, Solution
from circuitc.certificates.symbolic import SymbolicCertificate
from circuitc.formats.documents import Value, heading, sparse_document
from circuitc.limits import require

FORMAT = "circuitc-solution"
Fields = dict[str, Any]


def preamble(name: str, concept: str, exact: bool, method: str) -> Fields:
    """The fields that every kind of solution starts with."""
    return heading(name) | {"concept": concept, "exact": exact} | ({"method": method} if method else {})


def solution_document(solution: Solution) -> Fields:
    certificate = solution.certificate
    return {
        **preamble(FORMAT, solution.concept, solution.exact, solution.method),
        "players": [
            {
                "name": player.name,
                "payoff": spell(player.payoff),
                "infosets": [_write_infoset(infoset) for infoset in player.infosets],
            }
            for player in solution.players
        ],
        "certificate": {"kind": certificate.kind, **_CERTIFICATES[certificate.kind].write(certificate)},
        **({"limit": solution_document(solution.limit)} if solution.limit else {}),
    }


def read_players(document: Value) -> tuple[PlayerStrategy, ...]:
    return tuple(
        PlayerStrategy(
            player["name"].text(), player["payoff"].fraction(), tuple(map(_read_infoset, player["infosets"]))
        )
        for player in document["players"]
    )


def solution_from(document: Value) -> Solution:
    kind, method, limit = document["certificate"]["kind"], document.get("method"), document.get("limit")
    if kind.text() not in _CERTIFICATES:
        raise kind.error(f"must be one of {', '.join(_CERTIFICATES)}")
    if limit and limit.get("limit"):
        raise limit.error("cannot have a limit of its own")
    return Solution(
        document["concept"].text(),
        document["exact"].flag(),
        read_players(document),
        _CERTIFICATES[kind.text()].read(document["certificate"]),
        method.text() if method else "",
        solution_from(limit) if limit else None,
    )


def _write_infoset(infoset: InfosetStrategy) -> Fields:
    return {
        "label": infoset.label,
        "actions": list(infoset.actions),
        "probabilities": list(map(spell, infoset.probabilities)),
        **({} if infoset.certified else {"certified": False}),
    }


def _read_infoset(infoset: Value) -> InfosetStrategy:
    certified = infoset.get("certified")
    return InfosetStrategy(
        infoset["label"].text(),
        infoset["actions"].texts(),
        infoset["probabilities"].fractions(),
        certified.flag() if certified else True,
    )


def _write_symbolic(certificate: SymbolicCertificate) -> Fields:
    return {"plans": [[sparse_document(mass.terms()) for mass in plan] for plan in certificate.plans]}


def _read_symbolic(fields: Value) -> Certificate:
    plans = [[mass.sparse() for mass in plan] for plan in fields["plans"]]
    # Polynomials are held densely, so a short file could fill the memory.
    require(
        "entries", sum(max(terms, default=0) for plan in plans for terms in plan), "this table of trembles"
    )
    return SymbolicCertificate([list(map(Polynomial.of, plan)) for plan in plans])


def _write_leximin(certificate: LeximinCertificate) -> Fields:
    return {
        "plans": [list(map(spell, plan)) for plan in certificate.plans],
        "stages": [list(map(sparse_document, own)) for own in certificate.stages],
    }


def _read_leximin(fields: Value) -> Certificate:
    return LeximinCertificate(
        [[mass.rational() for mass in plan] for plan in fields["plans"]],
        [[stage.sparse() for stage in own] for own in fields["stages"]],
    )


def _write_numeric(certificate: NumericCertificate) -> Fields:
    return {
        "eps": spell(certificate.eps),
        "tolerance": spell(certificate.tolerance),
        **({"distance": spell(certificate.distance)} if certificate.distance else {}),
        "plans": [list(map(spell, plan)) for plan in certificate.plans],
    }


def _read_numeric(fields: Value) -> Certificate:
    distance = fields.get("distance")
    return NumericCertificate(
        fields["eps"].fraction(),
        fields["tolerance"].fraction(),
        [plan.fractions() for plan in fields["plans"]],
        distance.fraction() if distance else Fraction(0),
    )


class _Codec(NamedTuple):
    write: Callable[[Any], Fields]
    read: Callable[[Value], Certificate]


_CERTIFICATES = {
    SymbolicCertificate.kind: _Codec(_write_symbolic, _read_symbolic),
    LeximinCertificate.kind: _Codec(_write_leximin, _read_leximin),
    NumericCertificate.kind: _Codec(_write_numeric, _read_numeric),
}
