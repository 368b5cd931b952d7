"""The methods that find equilibria and fixed points, one to a file."""
