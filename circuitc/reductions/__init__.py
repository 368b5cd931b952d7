"""The arrows between problems, one to a file, each with its way back."""
