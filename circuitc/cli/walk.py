from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs


def walk(
    instance: Annotated[str, typer.Argument(metavar="FILE", help="An end-of-line, pls or cls export, or -.")],
    path: Annotated[bool, typer.Option("--path", help="Give every vertex, and not only the last.")] = False,
    timeout: options.Timeout = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Follow an End-of-Line or local search instance from its start, and print the end for decode.

    Example: circuitc walk line.json | circuitc decode kuhn.game - --from end-of-line
    """
    from collections import deque
    from json import dumps

    from circuitc.formats.documents import Rows, heading, read_json, stream
    from circuitc.formats.files import read_source
    from circuitc.formats.lcps import END_OF_LINE, read_end_of_line
    from circuitc.formats.local_search import read_pls
    from circuitc.progress import deadline

    protect_inputs(output, instance)
    source = read_source(instance)
    is_line = read_json(source)["format"].text() == END_OF_LINE
    with deadline(timeout):
        vertices = read_end_of_line(source).walk() if is_line else read_pls(source).walk()
        visited = deque(enumerate(vertices), maxlen=None if path else 1)
    if json:
        steps, end = visited[-1]
        whole = {"path": Rows(dumps(vertex) for _, vertex in visited)} if path else {}
        emit(stream(heading("circuitc-walk") | {"steps": steps, "end": end} | whole), output)
    else:
        emit((f"{vertex if is_line else dumps(vertex)}\n" for _, vertex in visited), output)
