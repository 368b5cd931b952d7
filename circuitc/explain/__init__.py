"""The pipeline as pictures and prose."""
