"""Games as immutable data: trees, their sequence form, and the solution concepts."""
