"""The whole of `relot reproduce --out`, in a new process, as a user runs it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import timeout_seconds, verdict


def main():
    command = [sys.executable, "-c", "from relot.scenarios.cli import main; main()", "reproduce"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([*command, "--out", "paper"], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        figures = len(list(Path(folder).glob("paper/figure_*.png")))
    busy = os.times().children_user + os.times().children_system
    timeouts = busy / timeout_seconds() / 1e6
    print(f"     {busy:.1f} s of processor time, or {timeouts:.0f} million bare SimPy timeouts")
    met = verdict("relot reproduce --out, seconds", seconds, at_most=60)
    return verdict("figures written", figures, at_least=18) and met


if __name__ == "__main__":
    sys.exit(not main())
