from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs


def draw(
    game: options.GameFile,
    to: Annotated[
        str | None, typer.Option(metavar="NAME", help="svg, or tikz, which -o FILE.tex implies.")
    ] = None,
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help="tree, or the circuit at the stage clf or pure.")
    ] = None,
    solution: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write this solution's probabilities on the tree.")
    ] = None,
    concept: options.Concept = "proper",
    encoding: options.Encoding = "pairwise",
    defines: options.Defines = None,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Draw the game tree or a circuit, for slides and papers.

    Example: circuitc draw kuhn.game -o tree.svg
    """
    from circuitc.api.explain import draw
    from circuitc.api.load import load_solution, load_with

    protect_inputs(output, game, solution)
    picture = draw(
        load_with(game, options.assignments(defines)),
        to=to or ("tikz" if output and output.suffix.lower() in (".tex", ".tikz") else "svg"),
        stage=stage,
        solution=load_solution(solution) if solution else None,
        concept=concept,
        encoding=encoding,
    )
    emit([picture], output)
