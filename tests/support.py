"""Paths, and the program as a process of its own."""

import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "fixtures"
PROGRAM = [sys.executable, "-m", "mdp_ref"]


def wait_until(condition, seconds=60):
    """Poll for something that another process will do. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
