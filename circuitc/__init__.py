"""A compiler from games to fixed-point circuits, and an exact solver for proper equilibria.

The names in `__init__.pyi` are the public interface. Every submodule is private, and may change.
Each name is imported on first use, so that a command loads only what it needs.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
