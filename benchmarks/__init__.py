"""Measurements of speed and growth. Each module runs as `python -m benchmarks.<name>`."""
