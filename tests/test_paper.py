"""The pages on the paper and on the concepts say only what is so."""

import re
from pathlib import Path

import pytest

from circuitc.games.concepts import CONCEPTS
from tests.commands import circuitc

ROOT = Path(__file__).parent.parent
ROWS = [
    [re.findall("`([^`]+)`", cell) for cell in line.split(" | ")[1:]]
    for line in (ROOT / "docs" / "paper.md").read_text("utf-8").splitlines()
    if "::" in line
]


def test_every_row_names_a_command_a_module_and_a_test():
    assert len(ROWS) > 30
    assert all(len(row) == 3 and all(row) for row in ROWS)


@pytest.mark.parametrize("command", sorted({command for commands, _, _ in ROWS for command in commands}))
def test_each_command_exists_with_its_words(command):
    name, *words = command.split()
    result = circuitc(name, "--help")
    assert result.status == 0
    unwrapped = re.sub(r"-\n\s+", "-", result.out)
    assert [word for word in words if word not in unwrapped and word not in CONCEPTS] == []


def test_each_module_exists():
    modules = {module for _, modules, _ in ROWS for module in modules}
    assert [module for module in modules if not (ROOT / "circuitc" / module).is_file()] == []


@pytest.mark.parametrize("test", sorted({test for _, _, tests in ROWS for test in tests}))
def test_each_test_exists(test):
    file, name = test.split("::")
    assert f"\ndef {name}(" in (ROOT / "tests" / file).read_text("utf-8")


def test_the_example_of_a_users_concept_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    [code] = re.findall("```python\n(.*?)```", (ROOT / "docs" / "concepts.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(code, names)
    assert (names["solution"].concept, names["solution"].method) == ("leafwise", "circuit")
