"""A circuit's two stored forms."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest
from gmpy2 import mpq

from circuitc.circuits.evaluation import wire_values
from circuitc.errors import InputError, LimitError, Source
from circuitc.formats.circuit_json import read_circuit, write_circuit
from circuitc.formats.circuit_text import read_text, write_text
from circuitc.formats.files import read_source
from circuitc.games.builder import from_arrays
from circuitc.limits import limited
from circuitc.reductions.lowering import Lower
from circuitc.reductions.pipeline import Pipeline
from tests.sample_games import christmas_pennies

GOLDEN = Path(__file__).parent / "golden"
DOCUMENT = """{"format": "circuitc-circuit", "version": 1, "parameters": [], "inputs": ["x", "y"],
 "gates": [["const", "1/2"], ["mul", 0, 2], ["add", 1, 3], ["sub", 4, 0], ["max", 5, 2], ["min", 6, 1]],
 "outputs": [7, 6]}"""
TEXT = (GOLDEN / "clf.txt").read_text()


def text_of(circuit):
    return "".join(write_text(circuit))


@pytest.mark.parametrize("encoding", ["pairwise", "sorting"])
def test_every_stage_reads_back_to_the_same_text_and_lowers_alike(encoding):
    trace = Pipeline(encoding=encoding, eps=mpq(1, 10)).to_ppad().apply(christmas_pennies())
    clf, pure, ppad = (text_of(trace.through(stage).target) for stage in ("circuit", "pure", "ppad"))
    for text in (clf, pure, ppad):
        assert text_of(read_text(Source("", text))) == text
    lowered = Lower().apply(read_text(Source("", clf))).target, trace.through("pure").target
    point = [mpq(1 + wire * 7 % 11, 23) for wire in range(lowered[0].first_gate)]
    images = [list(map(wire_values(each, point).__getitem__, each.outputs)) for each in lowered]
    assert images[0] == images[1]


@pytest.mark.parametrize("name", ["clf", "split"])
def test_lowering_gives_the_golden_text(name):
    lowered = Lower().apply(read_text(read_source(GOLDEN / f"{name}.txt"))).target
    assert text_of(lowered) == (GOLDEN / f"{name}.pure.txt").read_text()


def test_the_document_is_kept_gate_for_gate():
    circuit = read_circuit(Source("", DOCUMENT))
    assert wire_values(circuit, [mpq(1, 3), mpq(1)])[2:] == [
        F(1, 2),
        F(1, 6),
        F(7, 6),
        F(5, 6),
        F(5, 6),
        F(5, 6),
    ]
    assert json.loads("".join(write_circuit(circuit, eps="1/2"))) == json.loads(DOCUMENT) | {"eps": "1/2"}


def test_any_label_survives():
    labels = ['"\\|', "two\nlines\x1b[0m\u00a0", "猫 # %1"]
    circuit = Pipeline().to_pure().apply(from_arrays([1, 2, 3], actions=[labels])).target
    for write, read in ((write_text, read_text), (write_circuit, read_circuit)):
        text = "".join(write(circuit))
        assert text.replace("\n", "").isprintable()
        assert read(Source("", text)).inputs == circuit.inputs


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["mul", 0, 2]', '["mul", 0, 3]', r"2:30: gates\[1\] must read two of the 3 wires"),
        ('["mul", 0, 2]', '["mul", -1, 2]', "must read two"),
        ('["mul", 0, 2]', '["mul", true, 2]', "must read two"),
        ('["mul", 0, 2]', '["div", 0, 2]', "one of add"),
        ('["mul", 0, 2]', "[[], 0, 2]", "one of add"),
        ('"1/2"', '"half"', "not a number"),
        ("[7, 6]", "[7]", "each of the 2 inputs"),
        ("[7, 6]", "[7, 8]", "below 8"),
        ('"version": 1', '"version": 2', "newer"),
    ],
)
def test_a_malformed_document_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_circuit(Source("", DOCUMENT.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("text 1", "text 2", "newer"),
        ("sub %half %x", "sub %half %later", "%later is not defined"),
        ("%half = const", "%x = const", "%x is defined twice"),
        ("sub %half %x", "div %half %x", "unexpected 'd'"),
        ("sub %half %x", "sub %half 3", "expected a wire, found '3'"),
        ("%one * %y", "%one * %x", "not an unknown"),
        ("%one * %y", "%gap * %y", "depends on an input"),
        ("radius 1", "radius 0", "positive"),
        ("for %x", "for %one", "not an input"),
        ("output %y", "", "0 outputs for 1 inputs"),
        ("output %y", "output", "found the end of the file"),
        ('"x"', r'"\x"', "escape"),
    ],
)
def test_malformed_text_is_refused(old, new, cause):
    assert old in TEXT
    with pytest.raises(InputError, match=cause):
        read_text(Source("", TEXT.replace(old, new)))


def test_runaway_circuits_meet_a_limit():
    squarings = [["const", "3"], *(["mul", wire, wire] for wire in range(2, 10_002))]
    text = json.dumps(json.loads(DOCUMENT) | {"gates": squarings, "outputs": [0, 10_002]})
    with pytest.raises(LimitError, match="digits"):
        Pipeline().to_lcp().apply(read_circuit(Source("", text)))
    with limited(gates=100), pytest.raises(LimitError, match="gates"):
        read_circuit(Source("", text))
