"""The claims about a reduction that z3 proves or refutes."""
