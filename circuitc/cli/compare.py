from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs, table

if TYPE_CHECKING:
    from circuitc.api.compare import Comparison


def compare(
    game: options.GameFile,
    concepts: Annotated[
        list[str] | None, typer.Option("--concept", metavar="NAME", help="Repeat it. Default: all six.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Leave a concept out then.")
    ] = None,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Solve a game under each concept, and mark where the answers differ.

    Example: circuitc compare christmas_pennies.game
    """
    from circuitc.api.compare import compare
    from circuitc.api.load import load_with
    from circuitc.cli.report import document
    from circuitc.formats.documents import heading, stream
    from circuitc.games.concepts import CONCEPTS

    protect_inputs(output, game)
    source = load_with(game, options.assignments(defines))
    comparison = compare(source, concepts or CONCEPTS, timeout=timeout)
    if not json:
        emit(_lines(comparison), output)
        return
    fields = {
        "solutions": {name: document(source, solution) for name, solution in comparison.solutions.items()},
        "passes_as": comparison.passes_as,
        "differences": [dict(zip(row._fields, row[:3])) for row in comparison.rows if row.differs],
    }
    emit(stream(heading("circuitc-comparison") | fields), output)


def _lines(comparison: Comparison) -> Iterator[str]:
    from circuitc.cli.report import number

    solutions = comparison.solutions
    rows = [("", "", "", "", *solutions)]
    for row in comparison.rows:
        rows.append(("*" * row.differs, *row[:3], *map(number, row.values, solutions.values())))
    rows.append(())
    for index, concept in enumerate(solutions):
        marks = ("yes" if concept in passed else "-" for passed in comparison.passes_as.values())
        rows.append(("", "" if index else "Its certificate shows", "", concept, *marks))
    yield from table(rows, indent="")
    if any(row.differs for row in comparison.rows):
        yield "\n* The answers differ. Each is one equilibrium of its concept, which may have others.\n"
    else:
        yield "\nThe answers agree.\n"
