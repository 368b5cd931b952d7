"""Game → sequence form. The way back checks a certificate and reads the solution off it."""

from dataclasses import dataclass

from circuitc.certificates.solution import certified
from circuitc.games.concepts import Concept
from circuitc.games.sequence_form import SequenceForm, sequence_form
from circuitc.games.tree import Game
from circuitc.reductions.chain import Reduced, Reduction


@dataclass(frozen=True)
class ToSequenceForm(Reduction[Game, SequenceForm]):
    name = "sequence-form"

    concept: Concept

    def accepts(self, source: object) -> bool:
        return isinstance(source, Game)

    def apply(self, source: Game) -> Reduced[SequenceForm]:
        form = sequence_form(source)
        return Reduced(form, lambda certificate: certified(form, self.concept, certificate, "circuit"))
