import os

# Many tests start circuitc afresh. Let those processes keep their bytecode, and spare them a pool of threads.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
