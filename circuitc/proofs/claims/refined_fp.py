"""`refined-fp`: for every η > 0, some ε″ in (0, η) has a fixed point within η of `x`.

Zhang et al. ask for a fixed point within ε″ at every ε″, which `F_ε(x) = min(1, 2ε)` has for no `x`.
"""

from collections.abc import Callable, Sequence
from functools import partial

import z3
from gmpy2 import mpq

from circuitc.circuits.circuit import Circuit
from circuitc.proofs.oracle import is_impossible
from circuitc.proofs.semantics import Run
from circuitc.proofs.statement import Goal, Statement, Unknowns
from circuitc.proofs.subject import Subject
from circuitc.proofs.terms import Exactly, Truth, Value, all_of, as_term, implies, negation, sub, within

_ETA = z3.Real("eta")


def is_refined(subject: Subject, point: Sequence[mpq], unknowns: Unknowns) -> Statement:
    """`point` gives the user's own variables, on the unit cube."""
    [eta], exactly = unknowns.take(["eta"]), Exactly()
    if unknowns.is_replay:
        # No arithmetic shows that no fixed point is near. A second query does, which is free of quantifiers.
        _, found = fixed_point_below(subject.pure, exactly(eta), partial(beside, point, exactly(eta)))
        holds = not is_impossible([found, *exactly.conditions])
    else:
        holds = some_fixed_point(subject.pure, eta, partial(beside, point, eta))
    failure = "no fixed point at an ε below {0} lies within {0} of the point"
    return Statement([eta > 0], [Goal(holds, failure, [eta])])


def none_is_refined(subject: Subject, unknowns: Unknowns) -> Statement:
    """A counterexample to this is the witness that is sought."""
    point, circuit = unknowns.take(subject.names, subject.bounds), subject.pure
    found = is_impossible([stays_away(circuit, point)]) if unknowns.is_replay else refined(circuit, point)
    return Statement([], [Goal(negation(found), "fixed points come arbitrarily near this point as ε → 0")])


def refined(circuit: Circuit, point: Sequence[Value]) -> Truth:
    return z3.ForAll([_ETA], _approached(circuit, point))


def stays_away(circuit: Circuit, numbers: Sequence[Value]) -> Truth:
    """Unsatisfiable exactly if the numbers are a refined fixed point."""
    exactly = Exactly()
    return all_of([negation(_approached(circuit, list(map(exactly, numbers)))), *exactly.conditions])


def _approached(circuit: Circuit, point: Sequence[Value]) -> Truth:
    return implies(_ETA > 0, some_fixed_point(circuit, _ETA, partial(beside, point, _ETA)))


def beside(point: Sequence[Value], reach: Value, other: Sequence[Value]) -> Truth:
    """Limits are the same in every norm, and this one is linear."""
    return all_of(within(-reach, sub(x, near), reach) for x, near in zip(point, other))


def fixed_point_below(
    circuit: Circuit, eta: Value, close: Callable[[Sequence[Value]], Truth]
) -> tuple[list[Value], Truth]:
    """New variables, and that they are an ε″ in (0, η) with a fixed point that is `close`."""
    run = Run(circuit, [z3.Real(f"z{wire}") for wire in range(circuit.first_gate)])
    small = [all_of([eps > 0, eps < eta]) for eps in run.point[: len(circuit.parameters)]]
    return run.point, all_of([*small, *run.at_rest, close(run.state)])


def some_fixed_point(circuit: Circuit, eta: Value, close: Callable[[Sequence[Value]], Truth]) -> Truth:
    variables, found = fixed_point_below(circuit, eta, close)
    return z3.Exists(variables, as_term(found)) if variables else found
