"""Solutions and their checker, which trusts no solver and no reduction."""
