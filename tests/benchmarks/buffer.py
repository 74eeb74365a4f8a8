"""How long `relot buffer` takes on the bundled examples, and how near its answer is to the best.

    python tests/benchmarks/buffer.py [time | regret | plant]

The regret is how much more the chosen stock costs a year than the best of a grid around it and
across all sizes, with all of them priced on one large set of fresh draws. That takes the fast
policy `catch-up`, searched for with its own budget and with the small one that `optimize` gets.
For a plant it takes `wait`, and a grid of whole lots and of the share of one that can be lost.
"""

import resource
import subprocess
import sys
import time
from itertools import product

from measure import timeout_seconds, verdict
from steady_plants import scooters

from relot.scenarios.analysis import buffer
from relot.scenarios.experiments.replication import usual_cost
from relot.scenarios.experiments.runner import Runner
from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.studies.buffer.candidates import Stock
from relot.scenarios.studies.buffer.chain.search import holding_per_year
from relot.scenarios.studies.buffer.chain.study import with_stock
from relot.scenarios.studies.buffer.plant.result import with_stocks

EXAMPLES = ("canal-closure", "rerouting", "air-freight")
LOTS = (0, 0.125, 0.25, 0.5, 0.75, 1, 1.5)


def command_time(example):
    command = [sys.executable, "-c", "from relot.scenarios.cli import main; main()"]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([*command, "buffer", example, "--json"], check=True, capture_output=True)
    seconds = time.perf_counter() - started
    cpu = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before.ru_utime
    print(f"     {cpu:.0f} s on all cores, or {cpu / timeout_seconds():,.0f} bare timeouts")
    return verdict(f"seconds for relot buffer {example}", seconds, at_most=60)


def regret(example):
    scenario = load_scenario(example).replace(
        {"disruption": None, "closure": None, "policy.name": "catch-up"}
    )
    ideal = scenario.chain.ideal
    chosen = {
        effort: [buffer(scenario, effort=effort, seed=seed).best.stock for seed in (1, 2, 3)]
        for effort in (1, 0.2)
    }
    grid = [(m * ideal.supplier_lot_size, f * ideal.lot_size) for m, f in product(LOTS, LOTS[:6:2])]
    grid += [(s * chosen[1][0][0], s * chosen[1][0][1]) for s in (0.8, 0.9, 1.1, 1.25)]
    stocks = list({Stock(*pair) for pair in (*grid, *chosen[1], *chosen[0.2])})
    with Runner() as runner:
        cases = [(with_stock(scenario, stock), scenario.policy) for stock in stocks]
        samples = runner.run(cases, replications=20, cycles=500, seed=99)
    cost = {
        stock: holding_per_year(scenario.chain, stock) + sample["extra_per_year"].mean()
        for stock, sample in zip(stocks, samples, strict=True)
    }
    met = []
    for effort, bound in ((1, 2), (0.2, 5)):
        worst = max(cost[stock] for stock in chosen[effort]) / min(cost.values()) - 1
        name = f"worst regret of three seeds in %, {example}, effort {effort}"
        met.append(verdict(name, 100 * worst, at_most=bound))
    return all(met)


def plant_regret(weeks):
    scenario, started = scooters(weeks), time.process_time()
    found = [buffer(scenario, effort=0.5, seed=seed, workers=1).best.levels for seed in (1, 2)]
    print(f"     {(time.process_time() - started) / 2:.0f} s a search, which found {found}")
    stocks = list({*product((0, 100, 200), (0, 30), [0]), (100, 0, 100), *found})
    keys = list(scenario.plant.network.items)
    plants = [with_stocks(scenario, dict(zip(keys, each, strict=True))) for each in stocks]
    with Runner(1) as runner:
        cases = [(plant, plant.choose_policy("wait")) for plant in plants]
        samples = runner.run(cases, replications=100, seed=99)
    # Set-ups and the stock of the plan itself are the same for all, and would hide the regret.
    usual = usual_cost(scenario)
    cost = {x: one["total_per_year"].mean() - usual for x, one in zip(stocks, samples, strict=True)}
    print("     " + ", ".join(f"{each}: {cost[each]:,.0f}" for each in sorted(cost, key=cost.get)))
    worst = max(cost[each] for each in found) / min(cost.values()) - 1
    return verdict("worst regret of two seeds in %, scooters, effort 0.5", 100 * worst, at_most=5)


if __name__ == "__main__":
    parts = {"time": command_time, "regret": regret, "plant": plant_regret}
    asked = sys.argv[1:] or parts
    met = [parts[part](x) for part in asked for x in ([26] if part == "plant" else EXAMPLES)]
    sys.exit(not all(met))
