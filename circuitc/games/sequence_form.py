"""The sequence form (Romanovskii 1962; von Stengel 1996), for any number of players."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from gmpy2 import mpq

from circuitc.algebra.rationals import ONE, ZERO, Number
from circuitc.errors import InputError
from circuitc.games.tree import Chance, Game, Move, Terminal
from circuitc.games.treeplex import ROOT, Treeplex
from circuitc.progress import tick

Profile = tuple[int, ...]
"""One sequence of each player."""

Tensor = dict[Profile, mpq]
"""A multilinear function of the players' realization plans: the coefficient of each product."""


class ImperfectRecallError(InputError):
    """A player forgets what they knew or did, so the game has no sequence form."""


@dataclass(frozen=True, eq=False)
class SequenceForm:
    game: Game
    treeplexes: tuple[Treeplex, ...]
    payoffs: tuple[Tensor, ...]
    """Each player's expected payoff, with chance multiplied in and zeros left out."""

    @property
    def players(self) -> range:
        return range(len(self.treeplexes))

    @cached_property
    def names(self) -> tuple[tuple[str, ...], ...]:
        """A distinct name for each sequence of each player, as `Player.infoset.action`."""
        seen: Counter[str] = Counter()

        def distinct(name: str) -> str:
            seen[name] += 1
            return name if seen[name] == 1 else distinct(f"{name}#{seen[name]}")

        def of_player(player: int) -> Iterator[str]:
            who = distinct(self.game.players[player] or str(player + 1))
            yield who
            for number, infoset in enumerate(self.game.infosets[player], 1):
                where = distinct(f"{who}.{infoset.label or number}")
                for index, action in enumerate(infoset.actions, 1):
                    yield distinct(f"{where}.{action or index}")

        return tuple(tuple(of_player(player)) for player in self.players)

    def utility(self, player: int, plans: Sequence[Sequence[Number]]) -> list[Number]:
        """What each of the player's sequences earns against the others' plans."""
        return gradient(self.payoffs[player], player, plans)

    def regrets(self, player: int, plans: Sequence[Sequence[Number]]) -> list[Number]:
        return self.treeplexes[player].regrets(self.utility(player, plans))

    def tensor(self, values: Iterable[Fraction]) -> Tensor:
        """The expectation of a function given by its value at each terminal node, in order."""
        ends = (place for place in walk(self.game) if isinstance(place[0], Terminal))
        return collect((profile, chance * mpq(value)) for (_, profile, chance), value in zip(ends, values))


def collect(terms: Iterable[tuple[Profile, mpq]]) -> Tensor:
    """Add up like terms."""
    tensor: Tensor = {}
    for profile, value in terms:
        tensor[profile] = tensor.get(profile, ZERO) + value
    return _without_zeros(tensor)


def _without_zeros(tensor: Tensor) -> Tensor:
    return {profile: value for profile, value in tensor.items() if value}


def evaluate(tensor: Tensor, plans: Sequence[Sequence[mpq]]) -> mpq:
    total = ZERO
    for profile, term in tensor.items():
        for plan, sequence in zip(plans, profile):
            term *= plan[sequence]
        total += term
    return total


def gradient(tensor: Tensor, player: int, plans: Sequence[Sequence[Number]]) -> list[Number]:
    """The function's coefficient on each of the player's sequences, at the others' plans."""
    zero = plans[player][ROOT] * 0
    utility = [zero] * len(plans[player])
    others = [plan for other, plan in enumerate(plans) if other != player]
    reach: dict[Profile, Number] = {(): zero + 1}
    for profile, payoff in tensor.items():
        opposing = profile[:player] + profile[player + 1 :]
        if opposing not in reach:
            for length, (plan, sequence) in enumerate(zip(others, opposing), 1):
                if opposing[:length] not in reach:
                    reach[opposing[:length]] = reach[opposing[: length - 1]] * plan[sequence]
        utility[profile[player]] += reach[opposing] * payoff
    return utility


def action_sequences(game: Game) -> list[tuple[range, ...]]:
    """For each player and information set, the numbers of its sequences."""
    firsts = (accumulate((len(infoset.actions) for infoset in own), initial=1) for own in game.infosets)
    return [tuple(range(*bounds) for bounds in pairwise(first)) for first in firsts]


def walk(game: Game) -> Iterator[tuple[Move | Chance | Terminal, Profile, mpq]]:
    """Each node in order, with the players' sequences and the probability of chance's moves up to it."""
    actions = action_sequences(game)
    pending = [((ROOT,) * len(game.players), ONE)]
    for index, node in enumerate(game.nodes):
        if not index % 8192:
            tick("nodes", index, len(game.nodes))
        profile, chance = pending.pop()
        yield node, profile, chance
        if isinstance(node, Move):
            before, after = profile[: node.player], profile[node.player + 1 :]
            for sequence in reversed(actions[node.player][node.infoset]):
                pending.append(((*before, sequence, *after), chance))
        elif isinstance(node, Chance):
            pending.extend((profile, chance * mpq(odds)) for odds in reversed(node.probabilities))


def sequence_form(game: Game) -> SequenceForm:
    """Raises `ImperfectRecallError` where two nodes of an information set follow different own moves."""
    parents: list[dict[int, int]] = [{} for _ in game.players]
    sums: list[Tensor] = [{} for _ in game.players]
    for node, profile, chance in walk(game):
        if isinstance(node, Terminal):
            for own, payoff in zip(sums, node.payoffs):
                own[profile] = own.get(profile, ZERO) + chance * mpq(*payoff.as_integer_ratio())
        elif isinstance(node, Move):
            sequence = profile[node.player]
            if parents[node.player].setdefault(node.infoset, sequence) != sequence:
                raise ImperfectRecallError(
                    f"the game lacks perfect recall: {game.describe(node.player, node.infoset)} "
                    "is reached after different moves of that player's own",
                    game.infosets[node.player][node.infoset].position,
                    "split the information set, so that the player remembers what they knew and did",
                )
    treeplexes = (
        Treeplex(tuple(own.values()), actions) for own, actions in zip(parents, action_sequences(game))
    )
    return SequenceForm(game, tuple(treeplexes), tuple(map(_without_zeros, sums)))
