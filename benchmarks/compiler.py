"""How large the circuits are and how fast they are built: `python -m benchmarks.compiler`.

Each row runs in a fresh process, so that its peak memory is its own. Times are CPU seconds.
"""

import multiprocessing
import resource
import time
from collections.abc import Callable
from typing import TypeVar

import circuitc
from circuitc.formats.efg import write_efg
from circuitc.resources import shipped

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def append_gates(count: int) -> None:
    """The least that a builder could do which made its gates one at a time."""
    gates = []
    for wire in range(count):
        gates.append(("add", wire, wire + 1))


def leduc_row(ranks: int, encoding: str) -> str:
    import circuitc.api.compile  # Loading numpy is not part of the work.

    game, reading = timed(lambda: circuitc.load(shipped("examples") / "leduc.game", ranks=ranks))
    sequences = 1 + sum(len(infoset.actions) for infoset in game.infosets[0])
    start = f"| `leduc {ranks}` | {sequences:,} | {encoding} |"
    try:
        circuit, building = timed(lambda: circuitc.compile(game, encoding=encoding, stage="pure"))
    except circuitc.LimitError as error:
        return f"{start} refused: {error.message} |"
    gates, memory = circuit.gates, peak_megabytes()
    _, looping = timed(lambda: append_gates(gates))
    return (
        f"{start} {gates:,} | {reading:.2f} | {building:.2f} | {1e9 * building / gates:,.0f} "
        f"| {looping:.2f} | {memory:,} |"
    )


def centipede(moves: int) -> str:
    """The text of a game that is as deep as it is large."""
    tree = circuitc.GameBuilder(["A", "B"])
    node = tree.root
    for move in range(moves):
        stop, node = tree.move(node, move % 2, ["stop", "go"])
        tree.pay(stop, [move + 2 * (move % 2 == 0), move + 2 * (move % 2)])
    tree.pay(node, [0, 0])
    return "".join(write_efg(tree.build()))


def growth_row(moves: int) -> str:
    import circuitc.api.compile

    text = centipede(moves)
    before = peak_megabytes()
    game, reading = timed(lambda: circuitc.loads(text))
    circuit, building = timed(lambda: circuitc.compile(game, encoding="sorting", stage="pure"))
    return (
        f"| {moves:,} | {circuit.gates:,} | {reading:.2f} | {building:.2f} | {peak_megabytes() - before:,} |"
    )


def main() -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        print("| game | sequences a player | encoding | gates | read, s | compile and lower, s ", end="")
        print("| ns a gate | plain loop, s | peak MB |\n" + "|---" * 9 + "|")
        for ranks in (3, 5, 13):
            for encoding in ("pairwise", "sorting"):
                print(pool.apply(leduc_row, (ranks, encoding)), flush=True)
        print("\n| moves deep | gates | read, s | compile and lower, s | added MB |\n" + "|---" * 5 + "|")
        for moves in (200, 2_000, 20_000):
            print(pool.apply(growth_row, (moves,)), flush=True)


if __name__ == "__main__":
    main()
