from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs, say


def solve(
    games: Annotated[
        list[str],
        typer.Argument(metavar="GAME...", help="Games or circuits. Several give one line of JSON each."),
    ],
    concept: options.Concept = "proper",
    method: Annotated[
        str, typer.Option(metavar="NAME", help="auto, lemke, leximin, dynamics, homotopy or circuit.")
    ] = "auto",
    encoding: options.Encoding = "pairwise",
    trembles: Annotated[bool, typer.Option("--trembles", help="Show them, as polynomials in ε.")] = False,
    beliefs: Annotated[bool, typer.Option("--beliefs", help="Show them, off the path too.")] = False,
    mistakes: Annotated[bool, typer.Option("--mistakes", help="Show them, ranked by cost.")] = False,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Take another path.")] = None,
    start: Annotated[str | None, typer.Option(metavar="FILE", help="Set out from this profile.")] = None,
    count: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Look for up to N distinct equilibria.")
    ] = None,
    delta: Annotated[str, typer.Option(metavar="Q", help="The accuracy of a numerical answer.")] = "1e-6",
    eps: Annotated[str | None, typer.Option(metavar="Q", help="The value of a circuit's ε.")] = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Solve N files at a time.")] = 1,
    timeout: Annotated[float | None, typer.Option(metavar="SECONDS", help="Give up on a file then.")] = None,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Find an equilibrium and check its certificate, or find a circuit's fixed point.

    Example: circuitc solve christmas_pennies.game --trembles
    """
    from circuitc.cli.extras import Extras
    from circuitc.cli.solving import Job
    from circuitc.formats.documents import stream
    from circuitc.games.concepts import SERVED_BY

    protect_inputs(output, *games, start)
    if concept in SERVED_BY:
        say("note", f"{concept} equilibrium is served by {SERVED_BY[concept].name}, which refines it")
    extras = Extras(trembles, beliefs or concept in SERVED_BY, mistakes)
    settings = {"concept": concept, "method": method, "seed": seed, "delta": delta}
    job = Job(options.assignments(defines), settings, encoding, eps, start, count, extras, timeout)
    if len(games) > 1:
        statuses: list[int] = []
        emit(job.json_lines(games, jobs, statuses), output)
        raise typer.Exit(max(statuses))
    emit(stream(job.document(games[0])) if json else job.lines(games[0]), output)
