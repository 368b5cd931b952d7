from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs


def walk(
    instance: Annotated[str, typer.Argument(metavar="FILE", help="An end-of-line export, or -.")],
    path: Annotated[bool, typer.Option("--path", help="Give every vertex, and not only the last.")] = False,
    timeout: options.Timeout = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Follow an End-of-Line instance from its source, and print the end for decode.

    Example: circuitc walk line.json | circuitc decode kuhn.game - --from end-of-line
    """
    from collections import deque

    from circuitc.api.decode import load_end_of_line
    from circuitc.formats.documents import Rows, heading, stream
    from circuitc.progress import deadline

    protect_inputs(output, instance)
    with deadline(timeout):
        visited = deque(enumerate(load_end_of_line(instance).walk()), maxlen=None if path else 1)
    if json:
        steps, end = visited[-1]
        vertices = {"path": Rows(f'"{vertex}"' for _, vertex in visited)} if path else {}
        emit(stream(heading("circuitc-walk") | {"steps": steps, "end": end} | vertices), output)
    else:
        emit((f"{vertex}\n" for _, vertex in visited), output)
