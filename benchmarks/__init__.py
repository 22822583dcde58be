"""The measurements behind docs/benchmarks.md. They build on the tests' support package."""

import os
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "test"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
