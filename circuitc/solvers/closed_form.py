"""Closed forms for the probabilities of a numerical answer.

Probabilities that lie suspiciously close to a simple fraction are taken to be it. The others are
refined by Newton's method on the players' indifferences, and guessed from their digits. The guess
is shown only if it is exactly a Nash equilibrium. That it is the refinement's limit stays an estimate.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from gmpy2 import context, mpfr, mpq

from circuitc.algebra.jets import Jet, solution_line
from circuitc.algebra.number_field import BITS, Algebraic, UndecidedError, recognise
from circuitc.algebra.rationals import ONE, ZERO, Number, simplest_between
from circuitc.certificates.solution import Behaviour, Solution
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.treeplex import Treeplex
from circuitc.progress import tick

Mixes: TypeAlias = Sequence[Sequence[Sequence[Number]]]

_COINCIDENCE = mpq(1, 10**4)
"""A fraction `p/q` is believed within this multiple of `1/q²`. Every number has some within `1/q²`."""
_ITERATIONS = 12


@dataclass(frozen=True)
class _Template:
    """A profile with gaps. The last gap of a mix is what the rest leaves, and the others are unknowns."""

    known: Sequence[Sequence[Sequence[mpq | None]]]
    estimates: Sequence[mpq]
    """Of the unknowns, in order."""

    @staticmethod
    def of(behaviour: Behaviour, distance: mpq) -> "_Template":
        def believed(value: mpq) -> mpq | None:
            simple = simplest_between(value - distance, value + distance)
            return simple if abs(value - simple) * simple.denominator**2 <= _COINCIDENCE else None

        gaps = ([p for p in mix if believed(p) is None] for own in behaviour for mix in own)
        known = [[list(map(believed, mix)) for mix in own] for own in behaviour]
        return _Template(known, [p for own in gaps for p in own[:-1]])

    def filled(self, unknowns: Sequence[Number], one: Number) -> Mixes[Number]:
        supply = iter(unknowns)

        def fill(mix: Sequence[mpq | None]) -> list[Number]:
            last = max((action for action, p in enumerate(mix) if p is None), default=None)
            values = [one * p if p is not None else next(supply) for a, p in enumerate(mix) if a != last]
            if last is not None:
                values.insert(last, one - sum(values, one * 0))
            return values

        return [list(map(fill, own)) for own in self.known]


def closed_forms(form: SequenceForm, solution: Solution) -> list[list[list[str]]] | None:
    """For each player, information set and action. `None` unless the answer is an estimate and has them."""
    if not (distance := mpq(solution.certificate.leeway)):
        return None
    behaviour = solution.certificate.behaviour(form)
    template = _Template.of(behaviour, distance)
    refined = _refined(form, template)
    if refined is None or (numbers := recognise([ONE, *refined])) is None:
        return None
    one, *unknowns = numbers
    profile = template.filled(unknowns, one)
    with suppress(UndecidedError):
        if _is_near(profile, behaviour, distance) and _is_nash(form, profile, one):
            return [[list(map(str, mix)) for mix in own] for own in profile]
    return None


def _refined(form: SequenceForm, template: _Template) -> list[mpq] | None:
    """The unknowns to many digits, by Gauss–Newton: the indifferences may repeat each other."""
    with context(precision=2 * BITS):
        point = dict(enumerate(map(mpfr, template.estimates)))
        for iteration in range(_ITERATIONS):
            tick("closed forms", iteration, _ITERATIONS)
            profile = template.filled(list(Jet.unknowns(point).values()), Jet(mpfr(1), {}))
            normal = _normal_equations(_indifferences(form, profile), point)
            # A spare unknown makes the square system's one solution a line.
            if (line := solution_line(normal, [*point, len(point)])) is None:
                return None
            point = {unknown: value + line.offset[unknown] for unknown, value in point.items()}
            if not all(0 < value < 1 for value in point.values()):
                return None
            if max(map(abs, line.offset.values())) < mpq(1, 2**BITS):
                return [mpq(*value.as_integer_ratio()) for value in point.values()]
    return None


def _normal_equations(equations: Sequence[Jet], point: Mapping[int, mpfr]) -> list[Jet]:
    normal = dict.fromkeys(point, Jet(mpfr(0), {}))
    for equation in equations:
        for unknown, slope in equation.gradient.items():
            normal[unknown] += equation * slope
    return list(normal.values())


def _indifferences(form: SequenceForm, profile: Mixes[Jet]) -> list[Jet]:
    """The differences in value among the actions that are played at one information set."""
    plans = [_plan(treeplex, own, Jet(mpfr(1), {})) for treeplex, own in zip(form.treeplexes, profile)]
    equations = []
    for player, (treeplex, own) in enumerate(zip(form.treeplexes, profile)):
        values = form.utility(player, plans)
        for (parent, actions), mix in zip(reversed(treeplex.infosets), reversed(own)):
            first, *others = (values[action] for action, p in zip(actions, mix) if p.value)
            values[parent] += first
            equations += [value - first for value in others]
    return equations


def _is_near(profile: Mixes[Algebraic], behaviour: Behaviour, distance: mpq) -> bool:
    mixes = (pair for own in zip(profile, behaviour) for pair in zip(*own))
    return not any(p < max(q - distance, ZERO) or p > q + distance for pair in mixes for p, q in zip(*pair))


def _is_nash(form: SequenceForm, profile: Mixes[Algebraic], one: Algebraic) -> bool:
    if any(sum(mix, -one) for own in profile for mix in own):
        return False
    plans = [_plan(treeplex, own, one) for treeplex, own in zip(form.treeplexes, profile)]
    return not any(
        mass and regret
        for player in form.players
        for mass, regret in zip(plans[player], form.regrets(player, plans))
    )


def _plan(treeplex: Treeplex, mixes: Sequence[Sequence[Number]], one: Number) -> list[Number]:
    plan = [one]
    for parent, mix in zip(treeplex.parents, mixes):
        plan += [plan[parent] * probability for probability in mix]
    return plan
