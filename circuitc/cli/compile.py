from typing import Annotated

import typer

from circuitc.cli import options
from circuitc.cli.info import emit_facts
from circuitc.cli.terminal import emit, protect_inputs


def compile(
    game: options.GameFile,
    stage: Annotated[str, typer.Option(metavar="NAME", help="clf, or pure with CLF gates lowered.")] = "clf",
    stats: Annotated[bool, typer.Option("--stats", help="Give the circuit's sizes, not its gates.")] = False,
    concept: options.Concept = "proper",
    encoding: options.Encoding = "pairwise",
    defines: options.Defines = None,
    json: options.Json = False,
    output: options.Output = None,
    limits: options.Limits = None,
) -> None:
    """Print the circuit whose fixed points are the game's ε-equilibria.

    Example: circuitc compile leduc.game --encoding sorting --stage pure --stats
    """
    from dataclasses import asdict

    from circuitc.api.compile import compile
    from circuitc.api.load import load_with
    from circuitc.circuits.analysis import analyse
    from circuitc.formats.circuit_json import write_circuit
    from circuitc.formats.circuit_text import write_text
    from circuitc.formats.documents import heading

    protect_inputs(output, game)
    source = load_with(game, options.assignments(defines))
    circuit = compile(source, concept=concept, encoding=encoding, stage=stage)
    if stats:
        sizes = {"gates": circuit.gates, "inputs": len(circuit.inputs), "clf_gates": circuit.clf_gates}
        emit_facts(
            heading("circuitc-stats") | {"stage": stage} | sizes | asdict(analyse(circuit)), json, output
        )
    else:
        emit(write_circuit(circuit) if json else write_text(circuit), output)
