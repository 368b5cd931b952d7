"""From equilibria with trembles to an estimate of their limit, and its numeric certificate.

For a fixed prior the end of the path is a semialgebraic function of ε, so it converges as ε → 0.
No useful bound on the rate is known: we shrink ε until two answers in a row agree.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import cast

from gmpy2 import context, mpfr, mpq

from circuitc.algebra.rationals import ONE, ZERO, abbreviate, fraction
from circuitc.certificates.numeric import COARSEST, NumericCertificate
from circuitc.certificates.solution import Behaviour, Solution, certified, strategies
from circuitc.errors import InputError, LimitError, NotVerifiedError
from circuitc.games.concepts import Concept
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.treeplex import Treeplex
from circuitc.limits import require
from circuitc.solvers.homotopy.continuation import PathLostError, follow
from circuitc.solvers.homotopy.tracing import Cell, Prior, first_cell, levels

ROUNDS = 8
"""How many values of ε to try. Each has half as many digits again as the one before."""
CARE = 3
"""How often to follow one path, each time with shorter steps and more digits, before giving it up."""


def solve(
    form: SequenceForm,
    concept: Concept,
    *,
    delta: Fraction,
    seed: int | None = None,
    start: Behaviour | None = None,
) -> Solution:
    """An equilibrium to within about `delta` in every probability.

    The path starts at the best responses to a prior: `start`, or else one that `seed` draws.
    """
    if delta <= 0:
        raise InputError("delta must be positive", hint="try 1e-6")
    distance = mpq(min(delta, COARSEST))
    places = _decimal_places(min(distance, _resolution(form))) + 2
    prior, previous, report = Prior.of(form, seed, start), None, ""
    for _ in range(ROUNDS):
        try:
            solution = at_eps(form, concept, places, prior)
        except LimitError as error:
            raise LimitError(error.message + report, error.position, error.hint) from None
        behaviour = solution.certificate.behaviour(form)
        report = f"; it had solved the game at ε = 1e-{places}"
        if previous is not None:
            if (change := _largest_change(previous, behaviour)) <= distance / 2:
                return _estimate(form, solution, behaviour, distance)
            report += f", where a probability still moved by {mpfr(change):.1e}"
        previous, places = behaviour, places * 3 // 2
    raise LimitError(
        f"the limit did not settle to {abbreviate(distance)}{report}", hint="try another --seed or --delta"
    )


def at_eps(form: SequenceForm, concept: Concept, places: int, prior: Prior) -> Solution:
    """A checked equilibrium with trembles, at ε = 10^-places."""
    size, stake = sum(treeplex.size for treeplex in form.treeplexes), _stake(form)
    bits = (4 * max(10**places, size)).bit_length()
    # The extra power keeps the perturbation below the tolerance even relative to the rarest sequence.
    rarest = bits * max(levels(treeplex, concept) for treeplex in form.treeplexes) + 2
    depth = rarest * (len(form.treeplexes) + 1) + (1024 * size * stake).bit_length()
    require("digits", depth // 2, f"following the path at ε = 1e-{places}")
    for care in range(CARE):
        try:
            with context(precision=160):
                start = first_cell(form, concept, mpfr(2) ** -bits, prior)
                cell, point = follow(start, mpfr(2) ** -depth, f"pieces at ε = 1e-{places}", care)
                plans = [[mass.value for mass in plan] for plan in cast(Cell, cell).plans(point)]
            return certified(form, concept, _certificate(form, plans, places, depth), "homotopy")
        except (PathLostError, NotVerifiedError) as error:
            failure = error
    raise LimitError(
        f"the numerical method lost its path at ε = 1e-{places}: {failure}", hint="try another --seed"
    )


def _certificate(form: SequenceForm, plans: list[list[mpfr]], places: int, depth: int) -> NumericCertificate:
    unit = 10 ** _decimal_places(mpq(1, 2**depth))
    exact = [_rounded_plan(treeplex, plan, unit) for treeplex, plan in zip(form.treeplexes, plans)]
    least = max(min(map(min, exact)), mpq(1, unit))
    # The most that is allowed would be coarse for a fully mixed profile, and vacuous for tiny payoffs.
    scale = min((max(map(abs, payoff.values())) for payoff in form.payoffs if payoff), default=ONE)
    tolerance = Fraction(1, 10 ** (_decimal_places(least) * len(exact) + places + _decimal_places(scale)))
    return NumericCertificate(
        Fraction(1, 10**places), tolerance, [[fraction(mass) for mass in plan] for plan in exact]
    )


def _rounded_plan(treeplex: Treeplex, masses: list[mpfr], unit: int) -> list[mpq]:
    """Multiples of `1/unit` that meet the flow equations: each likeliest action takes up the error."""
    plan = [ONE, *(mpq(round(mpq(*mass.as_integer_ratio()) * unit), unit) for mass in masses[1:])]
    for parent, actions in treeplex.infosets:
        plan[max(actions, key=plan.__getitem__)] += plan[parent] - sum(plan[action] for action in actions)
    return plan


def _estimate(form: SequenceForm, solution: Solution, behaviour: Behaviour, distance: mpq) -> Solution:
    """The solution with its probabilities cut to one decimal place more than `distance` has."""
    unit = 10 ** (_decimal_places(distance) + 1)
    rounded = [[_apportion(list(mix), unit) for mix in own] for own in behaviour]
    certificate = replace(cast(NumericCertificate, solution.certificate), distance=fraction(distance))
    return replace(solution, players=strategies(form, rounded, certificate), certificate=certificate)


def _apportion(mix: list[mpq], unit: int) -> list[mpq]:
    """Multiples of `1/unit` that sum to 1, by largest remainders."""
    shares: list[int] = [floor(probability * unit) for probability in mix]
    neediest = sorted(range(len(mix)), key=lambda action: shares[action] - mix[action] * unit)
    for action in neediest[: unit - sum(shares)]:
        shares[action] += 1
    return [mpq(share, unit) for share in shares]


def _largest_change(before: Behaviour, after: Behaviour) -> mpq:
    mixes = (pair for own in zip(before, after) for pair in zip(*own))
    return max((abs(p - q) for pair in mixes for p, q in zip(*pair)), default=ZERO)


def _resolution(form: SequenceForm) -> mpq:
    """The least difference among a player's payoffs, beside their range. A larger ε would drown it."""
    ladders = (sorted({ZERO, *payoff.values()}) for payoff in form.payoffs)
    gaps = ((high - low) / (own[-1] - own[0]) for own in ladders for low, high in pairwise(own))
    return min(gaps, default=ONE)


def _stake(form: SequenceForm) -> int:
    """A whole number above every sum of a player's payoffs."""
    return int(max(sum(map(abs, payoff.values()), ZERO) for payoff in form.payoffs)) + 1


def _decimal_places(value: mpq) -> int:
    """The least `k ≥ 0` with `10^-k ≤ value`."""
    places = max(0, (value.denominator.bit_length() - value.numerator.bit_length() - 1) * 30102 // 100000)
    while value * 10**places < 1:
        places += 1
    return places
