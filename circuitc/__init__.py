"""A compiler from games to fixed-point circuits, and an exact solver for proper equilibria.

The names in `__all__` are the public interface. Every submodule is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Where each name is defined. It is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "api.compile": ["compile", "lower"],
    "api.evaluate": ["analyse", "evaluate", "evaluate_many"],
    "api.info": ["info"],
    "api.load": ["load", "load_solution", "loads"],
    "api.solve": ["equilibria", "solve"],
    "api.verify": ["verify"],
    "api.export": ["export"],
    "api.decode": ["decode"],
    "api.check": ["check"],
    "certificates.fixed_point": ["FixedPoint"],
    "certificates.solution": ["Solution"],
    "circuits.circuit": ["Circuit"],
    "errors": ["CircuitcError", "InputError", "LimitError", "NotVerifiedError", "Note"],
    "formats.libraries": ["from_openspiel", "from_pygambit", "to_pygambit"],
    "games.builder": ["GameBuilder", "from_arrays"],
    "games.tree": ["Game"],
    "limits": ["limited"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'circuitc' has no attribute {name!r}")
        return getattr(import_module(f"circuitc.{_HOME_OF[name]}"), name)
