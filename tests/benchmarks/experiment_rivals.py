"""relot beside SupplyNetPy and stockpyl, each on its closest two-stage chain at 2% risk.

    python -m venv rivals && rivals/bin/pip install supplynetpy stockpyl
    python tests/benchmarks/experiment_rivals.py rivals/bin/python

Each process times a bare SimPy timeout for itself. All three fill one order a cycle:

- relot plans set-ups and runs at both stages, asks a policy after each delay and prices every
  unit's wait. It skips the cycles at rest.
- SupplyNetPy has an unlimited supplier and a manufacturer that orders a lot each cycle and makes
  it in a fixed time. A shipment takes 5 days longer with probability 2%. There are no set-ups,
  no supplier's runs and no replanning, and its logging is off.
- stockpyl steps through periods, here one a cycle, with a base-stock policy at two stages. It
  has no production time and cannot delay by part of a period, so 2% of the periods pause the
  transit for a whole one. Its consistency checks and progress bar are off.
"""

import json
import random
import subprocess
import sys
from importlib.metadata import version

from measure import best_of, timeout_seconds, verdict

RISK, CYCLES, LOT = 0.02, 3_000, 5_164
CYCLE_DAYS, RUN_DAYS, DELAY_DAYS = 18.85, 15.71, 5.0


def supplynetpy():
    """Returns the orders filled."""
    import simpy
    import SupplyNetPy.Components as scm

    env, rng = simpy.Environment(), random.Random(1)
    material = scm.RawMaterial("m", "material", 2 * LOT, CYCLE_DAYS, mining_cost=1, cost=1)
    product = scm.Product("p", "product", 1, RUN_DAYS, 10, [(material, 2)], batch_size=LOT)
    supplier = scm.Supplier(env, "s", "supplier", "infinite_supplier", raw_material=material)
    maker = scm.Manufacturer(
        env,
        "f",
        "manufacturer",
        capacity=10 * LOT,
        initial_level=0,
        inventory_holding_cost=0.8 / 365,
        product_sell_price=10,
        replenishment_policy=scm.PeriodicReplenishment,
        policy_param={"T": CYCLE_DAYS, "Q": LOT},
        product=product,
    )
    link = scm.Link(
        env, "l", supplier, maker, cost=80, lead_time=lambda: DELAY_DAYS * (rng.random() < RISK)
    )
    demand = scm.Demand(
        env, "d", "demand", lambda: CYCLE_DAYS, lambda: LOT, maker, tolerance=float("inf")
    )
    network = scm.create_sc_net([supplier, maker], [link], [demand], env)
    scm.simulate_sc_net(network, CYCLES * CYCLE_DAYS, logging=False)
    return demand.stats.fulfillment_received[1] / LOT


def stockpyl():
    """Returns the orders filled."""
    from stockpyl.disruption_process import DisruptionProcess
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import serial_system

    network = serial_system(
        2,
        node_order_in_system=[1, 2],
        local_holding_cost=[0.5, 0.8],
        stockout_cost=[0, 20],
        shipment_lead_time=1,
        demand_type="D",
        demand_list=[LOT],
        policy_type="BS",
        base_stock_level=LOT,
    )
    maker = network.nodes_by_index[2]
    maker.disruption_process = DisruptionProcess(
        random_process_type="M",
        disruption_type="TP",
        disruption_probability=RISK,
        recovery_probability=1 - RISK,
    )
    simulation(network, CYCLES, rand_seed=1, progress_bar=False, consistency_checks="N")
    return sum(state.get_outbound_shipment() for state in maker.state_vars[:CYCLES]) / LOT


def measure_rivals():
    timeouts = {}
    for model in (supplynetpy, stockpyl):
        filled = model()
        assert 0.99 * CYCLES <= filled <= CYCLES + 1, f"{model.__name__} filled {filled} orders"
        name = f"{model.__name__} {version(model.__name__)}"
        timeouts[name] = best_of(model) / CYCLES / timeout_seconds()
    print(json.dumps(timeouts))


def main(python):
    from experiment_speed import seconds_per_cycle

    answer = subprocess.run([python, __file__, "--rivals"], stdout=subprocess.PIPE, check=True)
    ours, met = seconds_per_cycle(RISK) / timeout_seconds(), []
    print(f"     relot: {ours:.1f} timeouts a cycle")
    for name, theirs in json.loads(answer.stdout.splitlines()[-1]).items():
        print(f"     {name}: {theirs:.0f} timeouts a cycle")
        met.append(verdict(f"times as fast as {name}", theirs / ours, at_least=10))
    return all(met)


if __name__ == "__main__":
    if sys.argv[1:] == ["--rivals"]:
        measure_rivals()
    else:
        sys.exit(not main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
