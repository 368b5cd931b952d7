"""The pipeline as a story with pictures: the page, the drawings, and what Jupyter shows."""
