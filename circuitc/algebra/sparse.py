"""Sparse Gaussian elimination over an exact field: the rationals, or Q(ε)."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Protocol, Self, TypeVar

from circuitc.progress import tick

CONSTANT = -1
"""The column of a linear form's constant term. Columns from 0 up are unknowns."""


class Field(Protocol):
    def __add__(self, other: Any, /) -> Self: ...
    def __mul__(self, other: Any, /) -> Self: ...
    def __truediv__(self, other: Any, /) -> Self: ...
    def __neg__(self) -> Self: ...


Element = TypeVar("Element", bound=Field)


def add_multiple(form: dict[int, Element], factor: Element, other: Mapping[int, Element]) -> None:
    """`form += factor * other`, keeping no zeros."""
    for column, value in other.items():
        if column not in form:
            form[column] = factor * value
        elif total := form[column] + factor * value:
            form[column] = total
        else:
            del form[column]


@dataclass(frozen=True)
class Elimination(Generic[Element]):
    """A solved system of equations `form = 0`."""

    solved: dict[int, dict[int, Element]]
    """Each pivot unknown as a form in the free unknowns and the negative (constant) columns."""
    independent: list[int]
    """The equations that gave a pivot."""
    consistent: bool
    """Whether the other equations follow from those."""


def eliminate(equations: Iterable[Mapping[int, Element]]) -> Elimination[Element]:
    """Solve `form = 0` for each form. Shortest row and rarest column go first, to keep the fill low."""
    rows = {
        index: {column: value for column, value in form.items() if value}
        for index, form in enumerate(equations)
    }
    users: defaultdict[int, set[int]] = defaultdict(set)
    for index, row in rows.items():
        for column in row:
            users[column].add(index)
    queue = sorted((len(row), index) for index, row in rows.items())
    solved: dict[int, dict[int, Element]] = {}
    independent, consistent = [], True
    while queue:
        length, index = heapq.heappop(queue)
        if index not in rows or len(rows[index]) != length:
            continue
        tick("eliminating", len(solved), len(solved) + len(rows))
        row = rows.pop(index)
        for column in row:
            users[column].discard(index)
        pivot = min((column for column in row if column >= 0), key=lambda c: len(users[c]), default=None)
        if pivot is None:
            consistent &= not row
            continue
        divisor = -row.pop(pivot)
        solved[pivot] = form = {column: value / divisor for column, value in row.items()}
        independent.append(index)
        for user in users.pop(pivot):
            target = rows[user]
            add_multiple(target, target.pop(pivot), form)
            for column in form:
                (users[column].add if column in target else users[column].discard)(user)
            heapq.heappush(queue, (len(target), user))
    for form in reversed(solved.values()):
        for column in [column for column in form if column in solved]:
            add_multiple(form, form.pop(column), solved[column])
    return Elimination(solved, independent, consistent)
