"""A compiler from games to fixed-point circuits, and an exact solver for proper equilibria."""

__version__ = "0.1.0"
