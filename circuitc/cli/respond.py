from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs, table
from circuitc.formats.labels import visible

if TYPE_CHECKING:
    from circuitc.api.respond import Equivalence, Response

_SHOWN_TERMS = 6


def respond(
    game: options.GameFile,
    player: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the first.")] = None,
    against: Annotated[
        str | None, typer.Option(metavar="PROFILE", help="A solution or a JSON list. Default: uniform play.")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="auto, sequential, hypercube or kohlberg-mertens.")
    ] = "auto",
    eps: Annotated[
        str | None, typer.Option(metavar="Q", help="Also check the equivalence theorem at this ε.")
    ] = None,
    timeout: options.Timeout = None,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Show a player's proper best response, as polynomials in ε.

    Example: circuitc respond christmas_pennies.game --player Hider --eps 1/2
    """
    from circuitc.api.load import load_with
    from circuitc.api.respond import respond
    from circuitc.formats.documents import stream
    from circuitc.formats.profiles import load_profile
    from circuitc.progress import deadline

    protect_inputs(output, game, against)
    with deadline(timeout):
        source = load_with(game, options.assignments(defines))
        profile = load_profile(against) if against else None
        response = respond(source, 0 if player is None else player, profile, method=method, eps=eps)
    emit(stream(_document(response)) if json else _lines(response), output)


def _document(response: Response) -> dict[str, Any]:
    from circuitc.algebra.rationals import spell
    from circuitc.formats.documents import heading

    fields = heading("circuitc-response") | {
        "player": response.player,
        "method": response.method,
        "names": response.names,
        "utility": list(map(spell, response.utility)),
        "plan": [{str(power): spell(value) for power, value in mass.items()} for mass in response.plan],
    }
    if response.best_through:
        fields["best_through"] = list(map(spell, response.best_through))
    if theorem := response.equivalence:
        fields["equivalence"] = {
            "eps": spell(theorem.eps),
            "finer_eps": spell(theorem.finer_eps),
            "plan": list(map(spell, theorem.plan)),
            "strategies": [
                {
                    "sequences": each.sequences,
                    "payoff": spell(each.payoff),
                    "probability": spell(each.probability),
                }
                for each in theorem.strategies
            ],
        }
    return fields


def _lines(response: Response) -> Iterator[str]:
    from circuitc.algebra.rationals import spell

    yield f"The {response.method} response of {visible(response.player)}, relative to its first line\n\n"
    columns = [["", *response.names], ["utility", *map(spell, response.utility)]]
    if response.best_through:
        columns.append(["u*", *map(spell, response.best_through)])
    yield from table(zip(*columns, ["response", *map(_first_terms, response.plan)]))
    if response.equivalence:
        yield from _theorem(response, response.equivalence)


def _first_terms(terms: Mapping[int, Fraction]) -> str:
    from circuitc.algebra.polynomials import Polynomial

    return f"{Polynomial.of(dict(islice(terms.items(), _SHOWN_TERMS)))}{' + …' * (len(terms) > _SHOWN_TERMS)}"


def _theorem(response: Response, theorem: Equivalence) -> Iterator[str]:
    from circuitc.algebra.rationals import abbreviate, spell

    yield f"\nChecked exactly at ε = {abbreviate(theorem.eps)} and ε̂ = {abbreviate(theorem.finer_eps)}: "
    if response.method == "sequential":
        yield "an ε̂-sequentially proper plan is the mean of this ε-proper distribution.\n\n"
    else:
        yield "the mean of this ε̂-proper distribution is ε-sequentially proper.\n\n"
    rows = [
        (
            abbreviate(own.probability),
            spell(own.payoff),
            ", ".join(response.names[s] for s in own.sequences[1:]),
        )
        for own in theorem.strategies
    ]
    yield from table([("probability", "payoff", "pure strategy"), *rows])
