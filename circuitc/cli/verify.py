from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, printable, protect_inputs

_EXIT_STATUS = {"verified": 0, "refuted": 1, "unknown": 3}


def verify(
    game: options.GameFile,
    solution: Annotated[
        str, typer.Argument(metavar="SOLUTION", help="A solution as `solve --json` writes it.")
    ],
    concept: Annotated[
        str | None, typer.Option(metavar="NAME", help="Ask about this concept, not the solution's own.")
    ] = None,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Check a solution's certificate, and that its probabilities and payoffs follow from it.

    Example: circuitc solve kuhn.game --json | circuitc verify kuhn.game -
    """
    from dataclasses import asdict

    from circuitc.api.load import load_solution, load_with
    from circuitc.api.verify import verify
    from circuitc.formats.documents import heading, stream

    protect_inputs(output, game, solution)
    result = verify(load_with(game, options.assignments(defines)), load_solution(solution), concept=concept)
    document = heading("circuitc-verification") | asdict(result)
    said = "not verified" if result.verdict == "refuted" else result.verdict
    emit(stream(document) if json else [f"{said}: {printable(result.reason)}\n"], output)
    raise typer.Exit(_EXIT_STATUS[result.verdict])
