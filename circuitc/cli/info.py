from circuitc.cli import options
from circuitc.cli.terminal import emit, protect_inputs, table


def info(
    game: options.GameFile,
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Show a game's players, sizes, kind and complexity class.

    Example: circuitc info kuhn.game -D cards=4
    """
    from circuitc.api.info import info
    from circuitc.api.load import load_with

    protect_inputs(output, game)
    emit_facts(info(load_with(game, options.assignments(defines))), json, output)


def emit_facts(document: dict[str, object], json: bool, output: options.Output) -> None:
    """A flat document, as JSON or as a table of two columns."""
    from circuitc.formats.documents import stream

    facts = {key: value for key, value in document.items() if key not in ("format", "version")}
    rows = ((key.replace("_", " "), _spoken(value)) for key, value in facts.items())
    emit(stream(document) if json else table(rows, indent=""), output)


def _spoken(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spoken, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else str(value)
