from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit


def reduce(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="partition or knapsack.")],
    weights: Annotated[
        str, typer.Argument(metavar="WEIGHTS", help="Integers, as 3,1,2 or [-3,1,2]. The empty list is [].")
    ],
    capacity: Annotated[str | None, typer.Option(metavar="N", help="The knapsack's.")] = None,
    solve: Annotated[bool, typer.Option("--solve", help="Answer by solving the game.")] = False,
    timeout: options.Timeout = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Write Partition or #Knapsack as a polytope game, or answer it by way of that game.

    Example: circuitc reduce partition 3,1,2 --solve
    """
    from circuitc.api.reduce import reduce
    from circuitc.formats.documents import heading, stream
    from circuitc.progress import deadline

    listed = weights.strip().removeprefix("[").removesuffix("]")
    instance = reduce(problem, listed.split(",") if listed.strip() else [], capacity=capacity)
    with deadline(timeout):
        result = {"answer": instance.solve()} if solve else {"game": instance.text}
    if json:
        emit(stream(heading("circuitc-reduction") | {"problem": problem} | result), output)
    else:
        emit([_spoken(result["answer"]) if solve else instance.text], output)


def _spoken(answer: object) -> str:
    if isinstance(answer, bool):
        return f"{'yes' if answer else 'no'}: the second player picks {answer:d} in the proper equilibrium\n"
    return f"{answer}: the leading power of x[1] in the Kohlberg–Mertens response\n"
