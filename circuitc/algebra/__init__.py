"""Exact numbers, polynomials in ε, and sparse linear algebra."""
