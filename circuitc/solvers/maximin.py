"""The sequence-form linear program of a constant-sum game, and the exact set of its optimal solutions.

Each sequence of either player has one number. In a player's program their own sequences stand for their
plan, and the opponent's for slacks: what the last action of the sequence concedes beyond the best action
at its information set. The one player's program is then the `dual` of the other's.
"""

from typing import NamedTuple

from circuitc.algebra.rationals import ONE
from circuitc.algebra.sparse import CONSTANT
from circuitc.games.sequence_form import SequenceForm
from circuitc.games.structure import in_free_sequences, canonical
from circuitc.solvers.dictionary import (
    OBJECTIVE,
    Dictionary,
    dual,
    make_feasible,
    maximise,
    rebase,
    restrict_to_optimum,
    vertex,
)
from circuitc.solvers.highs import suggest_basis

SPARE = 0
"""The number of no sequence, since the roots go by `CONSTANT`."""

_FEW_ENTRIES = 400
"""Up to this size exact pivots are done long before HiGHS would have loaded."""


class Face(NamedTuple):
    """A player's maximin plans."""

    program: Dictionary
    """A feasible dictionary whose solutions they are."""
    fixed: list[int]
    """The non-basic variables that a positive multiplier holds at 0. They have no column."""


def variables(form: SequenceForm) -> list[list[int]]:
    """The number of each player's sequences. One's own root is the constant, the other the objective."""
    first, second = (treeplex.size for treeplex in form.treeplexes)
    return [[CONSTANT, *range(1, first)], [CONSTANT, *range(first, first + second - 1)]]


def maximin_program(form: SequenceForm) -> Dictionary:
    """The first player's: maximise `v`, where `payoff(x, y) = v + Σ y[t] · slack[t]` for every plan `y`.

    The flow equations are solved for one action at each information set, which leaves no equation and no
    free variable: the identity gives one row for each of the opponent's remaining sequences.
    """
    own, opposing = variables(form)
    own_forms, opposing_forms = map(in_free_sequences, form.treeplexes)
    program: Dictionary = {OBJECTIVE: {}}
    for sequence, terms in enumerate(own_forms):
        if terms != [(sequence, ONE)]:
            program[own[sequence]] = {own[free]: sign for free, sign in terms}
    for sequence, terms in enumerate(opposing_forms):
        if terms != [(sequence, ONE)]:
            for free, sign in terms:
                program.setdefault(opposing[free], {})[opposing[sequence]] = -sign
    payoffs = canonical(form, form.payoffs[0])
    # The tolerances of HiGHS are absolute, so the unit of payoff should be a typical one.
    sizes = sorted(abs(payoff) for payoff in payoffs.values())
    unit = sizes[len(sizes) // 2] if sizes else ONE
    for (sequence, reply), payoff in payoffs.items():
        program[opposing[reply]][own[sequence]] = payoff / unit
    return program


def optimal_faces(program: Dictionary) -> list[Face]:
    """The optimal faces of the program and of its dual. Exact pivots go on from wherever floats end."""
    start = None
    if sum(map(len, program.values())) > _FEW_ENTRIES and (basis := suggest_basis(program)) is not None:
        transposed = dual(program)
        others = {*program, *transposed} - basis - {OBJECTIVE}
        if faces := _faces_at([program, transposed], [basis, others]):
            return faces
        start = rebase(program, basis, sorted(others))
    current = start or {variable: dict(row) for variable, row in program.items()}
    make_feasible(current)
    maximise(current)
    return [Face(side, restrict_to_optimum(side)) for side in (current, dual(current))]


def _faces_at(programs: list[Dictionary], bases: list[set[int]]) -> list[Face] | None:
    """The faces, if the bases are exactly optimal. Fixed variables' dense columns are never computed."""
    vertices = []
    for program, basis in zip(programs, bases):
        point = rebase(program, basis, ())
        if point is None or any(value < 0 for value in vertex(point).values()):
            return None
        vertices.append(vertex(point))
    faces = []
    for program, basis, multipliers in zip(programs, bases, reversed(vertices)):
        face = rebase(program, basis, [variable for variable, value in multipliers.items() if not value])
        assert face is not None, "the basis has just been solved"
        faces.append(Face(face, [variable for variable, value in multipliers.items() if value]))
    return faces
