"""The numerical method, for any number of players.

`faces` writes one player's best-response conditions, `tracing` joins them into a homotopy,
`continuation` follows its path, and `limit` shrinks ε and rounds the answer to a certificate.
"""

from circuitc.solvers.homotopy.limit import solve

__all__ = ["solve"]
