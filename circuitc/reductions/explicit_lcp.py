"""Sequence form of a polymatrix game → the explicit LCP of Zhang et al., with no circuit between.

Their system has, for each player, the plan `x`, the powers of ε, the utilities `u`, and for each sequence
`σ` the best values `u*[σ, ·]` among strategies through `σ`. (As printed, `u*[σ, σ']` lacks the term
`u[σ']`.) Its last constraint is `[x[σ] − ε x[σ']]₊ · [u*[σ'] − u*[σ]]₊ = 0`.

That system mixes equations, inequalities and complementary pairs; `_Pairs` spells each in the standard
form. The solutions are exactly the ε-sequentially proper equilibria. But the result has none of the
structure that makes Lemke's method succeed, so it is for solvers that search.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from circuitc.algebra.polynomials import EPS
from circuitc.algebra.rationals import ONE, ZERO, fraction
from circuitc.algebra.sparse import CONSTANT, add_multiple
from circuitc.certificates.numeric import NumericCertificate
from circuitc.errors import InputError
from circuitc.games.sequence_form import SequenceForm, Tensor
from circuitc.games.structure import Interactions
from circuitc.games.treeplex import ROOT, Treeplex
from circuitc.limits import require
from circuitc.problems.lcp import LCP, ParametricLCP
from circuitc.progress import tick
from circuitc.reductions.chain import Reduced, Reduction
from circuitc.reductions.encoding import split_by_player
from circuitc.reductions.epsilon import small_enough_eps
from circuitc.reductions.lcp import Form

_ENTRIES_PER_PAIR = 20


@dataclass(frozen=True)
class ToExplicitLCP(Reduction[SequenceForm, ParametricLCP]):
    """The plans' entries are the first variables. A solution is `ε` and then `z`."""

    name = "explicit-lcp"

    def accepts(self, source: object) -> bool:
        return isinstance(source, SequenceForm)

    def apply(self, source: SequenceForm) -> Reduced[ParametricLCP]:
        interactions = Interactions(source)
        if interactions.obstacle:
            raise InputError(f"the game is not polymatrix: {interactions.obstacle}")
        require("entries", sum(_ENTRIES_PER_PAIR * own.size**2 for own in source.treeplexes), "this LCP")
        pairs = _Pairs(1 + sum((abs(value) for own in interactions.payoffs for value in own.values()), ZERO))
        masses = [pairs.add(name, {}) for names in source.names for name in names[1:]]
        plans = split_by_player(source, masses, {CONSTANT: ONE})
        for player, (treeplex, names) in enumerate(zip(source.treeplexes, source.names)):
            _trembling_plan(pairs, treeplex, plans[player], names)
            terms = _utility(interactions.payoffs[player], player, plans)
            utility = [pairs.define(f"u[{name}]", form) for name, form in zip(names, terms)]
            _proper_response(
                pairs, plans[player], list(_best_through(pairs, treeplex, utility, names)), names
            )
        family = ParametricLCP(pairs.rows, pairs.names)

        def invert(solution: Sequence[mpq]) -> NumericCertificate:
            family.at(solution[0]).check(solution[1:])
            eps, *z = map(fraction, solution)
            return NumericCertificate(eps, 0 * eps, split_by_player(source, z, fraction(ONE)))

        return Reduced(family, invert)


@dataclass(frozen=True)
class Member(Reduced[LCP]):
    eps: mpq


@dataclass(frozen=True)
class FixLCP(Reduction[ParametricLCP, LCP]):
    """A family of LCPs → its member at the given ε, or else at ε*."""

    name = "lcp-epsilon"

    eps: mpq | None

    def accepts(self, source: object) -> bool:
        return isinstance(source, ParametricLCP) and not isinstance(source, LCP)

    def apply(self, source: ParametricLCP) -> Member:
        eps = small_enough_eps(source) if self.eps is None else self.eps
        return Member(source.at(eps), lambda z: [eps, *z], eps)


def _plus(form: Form, other: Form, factor: object = ONE) -> Form:
    total = dict(form)
    add_multiple(total, factor, other)
    return total


class _Pairs:
    """The pairs `z_i ⟂ w_i`, added one at a time. Each method returns a linear form for what it made."""

    def __init__(self, bound: mpq) -> None:
        self.rows: list[Form] = []
        self.names: list[str] = []
        self._shift = {CONSTANT: bound}

    def add(self, name: str, row: Form) -> Form:
        self.rows.append(row)
        self.names.append(name)
        return {len(self.rows) - 1: ONE}

    def require_nonnegative(self, name: str, form: Form) -> None:
        """The partner appears nowhere else, so it may as well be 0."""
        self.add(name, form)

    def positive_part(self, name: str, form: Form) -> Form:
        return self.add(name, _plus({len(self.rows): ONE}, form, -ONE))

    def define(self, name: str, form: Form) -> Form:
        """A variable for a value that may be negative. It is shifted by a bound on all payoffs."""
        return _plus(self.positive_part(name, _plus(form, self._shift)), self._shift, -ONE)


def _trembling_plan(pairs: _Pairs, treeplex: Treeplex, plan: Sequence[Form], names: Sequence[str]) -> None:
    """The flow equations, and `x ≥ (ε/2)^d`."""
    for parent, actions in treeplex.infosets:
        excess = _plus({variable: ONE for action in actions for variable in plan[action]}, plan[parent], -ONE)
        pairs.require_nonnegative(f"flow+[{names[actions[0]]}]", excess)
        pairs.require_nonnegative(f"flow-[{names[actions[0]]}]", _plus({}, excess, -ONE))
    power: Form = {CONSTANT: ONE}
    for exponent in range(1, treeplex.size + 1):
        power = pairs.positive_part(f"eps^{exponent}[{names[ROOT]}]", _plus({}, power, EPS))
    for mass, name in zip(plan[1:], names[1:]):
        pairs.require_nonnegative(f"floor[{name}]", _plus(mass, power, -mpq(1, 2**treeplex.size)))


def _utility(payoff: Tensor, player: int, plans: Sequence[Sequence[Form]]) -> list[Form]:
    """Terms that the player cannot affect change no comparison, and are left out."""
    utility: list[Form] = [{} for _ in plans[player]]
    for profile, value in payoff.items():
        if profile[player] != ROOT:
            others = (plans[other][s] for other, s in enumerate(profile) if other != player and s != ROOT)
            add_multiple(utility[profile[player]], value, next(others, {CONSTANT: ONE}))
    return utility


def _best_through(
    pairs: _Pairs, treeplex: Treeplex, utility: Sequence[Form], names: Sequence[str]
) -> Iterator[Form]:
    """`u*[σ]` for each `σ`, by one bottom-up pass in which the actions that lead to `σ` are forced."""
    for through, name in enumerate(names):
        tick("sequences", through, len(names))
        forced, sequence = {}, through
        while sequence != ROOT:
            forced[treeplex.infoset_of[sequence]] = sequence
            sequence = treeplex.parents[treeplex.infoset_of[sequence]]
        sums = list(utility)
        for infoset, (parent, actions) in reversed(list(enumerate(treeplex.infosets))):
            values = {
                action: pairs.define(f"u*[{name}, {names[action]}]", sums[action]) for action in actions
            }
            best = values[forced.get(infoset, actions[0])]
            for action in () if infoset in forced else actions[1:]:
                gain = pairs.positive_part(f"max[{name}, {names[action]}]", _plus(values[action], best, -ONE))
                best = _plus(best, gain)
            sums[parent] = _plus(sums[parent], best)
        yield pairs.define(f"u*[{name}]", sums[ROOT])


def _proper_response(pairs: _Pairs, plan: Sequence[Form], best: Sequence[Form], names: Sequence[str]) -> None:
    """`x[σ]` may exceed `ε x[σ']` by an allowance, which is complementary to `[u*[σ'] − u*[σ]]₊`."""
    for worse, name in enumerate(names):
        for better in (other for other in range(len(names)) if other != worse):
            pair = f"[{name}, {names[better]}]"
            gap = pairs.positive_part(f"gap{pair}", _plus(best[better], best[worse], -ONE))
            allowance = pairs.add(f"allowance{pair}", gap)
            pairs.require_nonnegative(
                f"rarer{pair}", _plus(_plus(allowance, plan[better], EPS), plan[worse], -ONE)
            )
