"""Arithmetic circuits in flat arrays: building, evaluating and analysing them."""
