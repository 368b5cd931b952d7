"""The search problems that games reduce to."""
