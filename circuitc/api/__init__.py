"""The functions behind the package's public names, one verb to a file."""
