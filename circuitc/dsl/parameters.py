"""Values for a file's parameters, from Python or from the text after `-D name=`."""

from collections.abc import Iterable, Mapping

from gmpy2 import mpq

from circuitc.algebra.rationals import rational
from circuitc.dsl.diagnosis import did_you_mean
from circuitc.dsl.statements import Statements
from circuitc.dsl.syntax import parse
from circuitc.dsl.values import Value, describe, exact
from circuitc.errors import InputError, Position, Source

_KINDS = {bool: "true or false", int: "a number", mpq: "a number", str: "text", tuple: "a list"}


def refuse_unknown(given: Mapping[str, object], known: list[str], at: Position) -> None:
    for name in given:
        if name not in known:
            listed = f"the parameters are {', '.join(known)}" if known else "this file has no parameters"
            hint = "; ".join(filter(None, [listed, did_you_mean(name, known)]))
            raise InputError(f"there is no parameter called `{name}`", at, hint)


def parameter_value(name: str, given: object, default: Value, at: Position) -> Value:
    """The given value, which must be of the default's kind if there is a default."""
    if isinstance(given, str) and type(default) is not str:
        value = _from_text(name, given, wants_list=type(default) is tuple)
    else:
        value = _from_python(given, at)
    wanted = _KINDS.get(type(default))
    if wanted and wanted != _KINDS[type(value)]:
        comma = isinstance(given, str) and "," in given and wanted == "a number"
        hint = "write a decimal point, not a comma" if comma else f"its default is {describe(default)}"
        raise InputError(f"the parameter `{name}` takes {wanted}, not {describe(value)}", at, hint)
    return value


def _from_text(name: str, text: str, wants_list: bool) -> Value:
    """An expression. The brackets of a list may be left out, as in `-D weights=3,1,2`."""
    source = Source(f"-D {name}", text.lower() if text in ("True", "False") else text)
    values = Statements(source).expression(parse(source, "values"))()
    is_whole = len(values) == 1 and (type(values[0]) is tuple or not wants_list)
    return values[0] if is_whole else values


def _from_python(given: object, at: Position) -> Value:
    if isinstance(given, str):
        return str(given)
    if type(given).__name__ == "bool":  # numpy's too
        return bool(given)
    dimensions: int = getattr(given, "ndim", 0)
    if isinstance(given, Iterable) and (dimensions or isinstance(given, list | tuple | range)):
        return tuple(_from_python(item, at) for item in given)
    return exact(rational(given), at)
