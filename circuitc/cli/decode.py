from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.export import SOLVABLE, Delta, Explicit, Squarings, Symbolic
from circuitc.cli.terminal import emit, protect_inputs
from circuitc.errors import InputError


def decode(
    game: options.GameFile,
    point: Annotated[
        str, typer.Argument(metavar="POINT", help="A file with a JSON list or a solver's output, or -.")
    ],
    target: Annotated[str, typer.Option("--from", metavar="TARGET", help=f"{SOLVABLE}.")],
    eps: options.Eps = None,
    concept: options.Concept = "proper",
    encoding: options.Encoding = "pairwise",
    symbolic: Symbolic = False,
    explicit: Explicit = False,
    delta: Delta = None,
    squarings: Squarings = None,
    timeout: options.Timeout = None,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Map a solution of an exported instance back to the game. Give the options that export had.

    Example: z3 kuhn.smt2 | circuitc decode kuhn.game - --from smt2 --eps 1/10
    """
    from circuitc.api.decode import decoded
    from circuitc.api.load import load_with
    from circuitc.api.targets import Settings
    from circuitc.cli.report import document, lines
    from circuitc.errors import Source
    from circuitc.formats.documents import stream
    from circuitc.formats.files import read_source
    from circuitc.progress import deadline

    if game == point == "-":
        raise InputError("the game and the point cannot both come from standard input")
    protect_inputs(output, game, point)
    settings = Settings.of(concept, encoding, eps, None, symbolic, explicit, delta, squarings)
    typed = point.startswith("[") and point.rstrip().endswith("]")
    solution = Source("<point>", point) if typed else read_source(point)
    with deadline(timeout):
        source = load_with(game, options.assignments(defines))
        answer = decoded(source, solution, target, settings)
    emit(stream(document(source, answer)) if json else lines(source, answer), output)
