"""Games to circuits."""

from fractions import Fraction

from circuitc.algebra.rationals import rational
from circuitc.api.load import Loaded
from circuitc.circuits.circuit import Circuit
from circuitc.errors import InputError
from circuitc.games.concepts import Concept, concept_named
from circuitc.reductions.lowering import Lower
from circuitc.reductions.pipeline import Pipeline


def compile(
    game: Loaded, *, concept: str | Concept = "proper", encoding: str = "pairwise", stage: str = "clf"
) -> Circuit:
    """The circuit whose fixed points, at each value of its parameter `eps`, are ε-equilibria of the game.

    At the stage `"clf"` it has CLF gates, and at `"pure"` they are lowered.
    """
    if stage not in ("clf", "pure"):
        raise InputError(f"there is no stage {stage!r}", hint="choose from clf, pure")
    route = pipeline(concept, encoding)
    circuit: Circuit = (route.to_circuit() if stage == "clf" else route.to_pure()).apply(loaded(game)).target
    return circuit


def lower(circuit: Circuit) -> Circuit:
    """The circuit without CLF gates. It maps the unit cube into itself, and its first inputs are the old."""
    if not isinstance(circuit, Circuit):
        raise InputError(f"lower takes a circuit, not {type(circuit).__name__}", hint="compile it first")
    return Lower().apply(circuit).target


def pipeline(concept: str | Concept, encoding: str, eps: Fraction | str | None = None) -> Pipeline:
    """The pipeline for a caller's options."""
    return Pipeline(concept_named(concept), encoding, None if eps is None else rational(eps))


def loaded(game: Loaded) -> Loaded:
    """`game`, once it is seen to be something that the pipeline starts from."""
    if not Pipeline().to_circuit().accepts(game):
        raise InputError(
            f"expected a game or a circuit, not {type(game).__name__}", hint="get one from load()"
        )
    return game
