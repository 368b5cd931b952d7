"""The language of `.game` files. A file is parsed, compiled to closures, and run along every play."""
