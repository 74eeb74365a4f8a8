"""The page's answer to a slider under `wait`, from the request to the last byte of its JSON."""

import itertools
import json
import sys
import tempfile
import threading
import urllib.request
from pathlib import Path

from measure import best_of, timeout_seconds, verdict
from plant_files import large_document, write_plant

from relot.scenarios.app.server import Server


def slider_seconds(scenario):
    """The server runs in this process, so its time counts. No two questions are the same."""
    server = Server(scenario)
    threading.Thread(target=server.run, daemon=True).start()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(path, **question):
        with direct.open(server.address + path, json.dumps(question).encode()) as response:
            answer = json.load(response)
        assert "error" not in answer, answer
        return answer

    source, days = ask("given"), itertools.count(8)

    def slide():
        late = {"kind": "shipment", "name": "PO-1", "days": next(days)}
        assert ask("plan", **source, trouble=[late])["late_count"]

    slide()
    return best_of(slide, 5)


with tempfile.TemporaryDirectory() as folder:
    large = write_plant(Path(folder, "plant.xlsx"), large_document())
    met = [
        verdict(f"{name}, in timeouts", slider_seconds(scenario) / timeout_seconds(), at_most=most)
        for name, scenario, most in (("bicycles", "bicycles", 3e5), ("1,000 jobs", large, 2e6))
    ]
sys.exit(not all(met))
