#!/usr/bin/env python3
"""The traffic that CORONET CONUS carries at 1% blocking: by noise, and by the longest safe reach.

See docs/performance.md. It needs ../shared/data/signal-quality.
"""

import heapq
import itertools
import json
import math
import random
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any, Callable, Iterator

from lasers import ROOT, plan

CONUS = ROOT.parent / "shared/data/signal-quality/conus"
MODE = "vendorA_trx-type1/mode 1"
REGENERATORS = 16  # At each node.
WARM_UP, COUNTED, RUNS = 10_000, 20_000, 3

Network = dict[str, Any]


def written(folder: Path, name: str, content: object) -> str:
    (folder / name).write_text(json.dumps(content))
    return str(folder / name)


def paths_by_length(network: Network) -> Iterator[tuple[float, list[str]]]:
    """Every path without a loop, in each direction, the shortest first."""
    neighbours = defaultdict(list)
    for link in network["links"]:
        neighbours[link["a"]].append((link["b"], link["length_km"]))
        neighbours[link["b"]].append((link["a"], link["length_km"]))
    frontier = sorted((0.0, [node]) for node in neighbours)
    while frontier:
        km, nodes = heapq.heappop(frontier)
        if len(nodes) > 1:
            yield km, nodes
        for node, more in neighbours[nodes[-1]]:
            if node not in nodes:
                heapq.heappush(frontier, (km + more, [*nodes, node]))


def safe_reach(folder: Path, network: Network) -> tuple[int, list[tuple[str, str]]]:
    """The most whole kilometres within which every path works, and the pairs within them."""
    file, paths, pairs = written(folder, "conus.json", network), paths_by_length(network), set()
    while batch := list(itertools.islice(paths, 2000)):
        asked = {"routes": [{"nodes": nodes, "mode": MODE} for _, nodes in batch]}
        found = plan("quality", file, "--json", "--routes", written(folder, "routes.json", asked))
        for (km, nodes), route in zip(batch, found["routes"]):
            if not route["feasible"]:
                reach = math.ceil(km) - 1
                return reach, sorted({(a, z) for length, a, z in pairs if length <= reach})
            pairs.add((km, nodes[0], nodes[-1]))
    sys.exit("every path works")


def blocking_of_all_pairs(file: str, load: float) -> float:
    row, = plan("simulate", file, "--json", "--load", f"{load:.1f}", "--runs", str(RUNS),
                "--warm-up", str(WARM_UP), "--requests", str(COUNTED))["rows"]
    return float(row["blocking_percent"]["mean"])


def blocking_of_pairs(pairs: list[tuple[str, str]], file: str, load: float) -> float:
    dice, time, rows = random.Random(1), 0.0, ["time,holding,source,destination"]
    for _ in range(WARM_UP + RUNS * COUNTED):
        time += dice.expovariate(load)
        rows.append(f"{time:.7f},{dice.expovariate(1) + 1e-6:.7f},{','.join(dice.choice(pairs))}")
    trace = Path(file).with_suffix(".csv")
    trace.write_text("\n".join(rows))
    row, = plan("simulate", file, "--json", "--trace", str(trace),
                "--warm-up", str(WARM_UP))["rows"]
    return float(row["blocking_percent"]["mean"])


def load_at_one_percent(blocking: Callable[[float], float]) -> float:
    low, high = 20.0, 3000.0
    while high / low > 1.01:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if blocking(middle) <= 1 else (low, middle)
    return math.sqrt(low * high)


def compare(title: str, folder: Path, network: Network, reach: int,
            blocking: Callable[[str, float], float]) -> None:
    mode, = network["modes"]
    by_km = {key: mode[key] for key in ("name", "rate_gbps", "width_ghz")} | {"reach_km": reach}
    loads = []
    for each in (by_km, mode):
        file = written(folder, "simulated.json", {**network, "modes": [each]})
        loads.append(load_at_one_percent(lambda load: blocking(file, load)))
    print(f"{title:40}{loads[0]:10.0f}{loads[1]:10.0f}{loads[1] / loads[0] - 1:+8.0%}", flush=True)


def main() -> int:
    if not CONUS.is_dir():
        print("reach: skipped, since ../shared/data/signal-quality is absent")
        return 0
    network = plan("convert", str(CONUS / "network.json"),
                   "--equipment", str(CONUS / "equipment.json"))
    network["modes"] = [mode for mode in network["modes"] if mode["name"] == MODE]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        reach, pairs = safe_reach(folder, network)
        print(f"The longest safe reach of {MODE} is {reach} km. It joins {len(pairs) // 2} pairs.")
        print(f"{'Erlang at 1% blocking':40}{'by reach':>10}{'by noise':>10}", flush=True)
        compare("those pairs, no regenerators", folder, network, reach,
                lambda file, load: blocking_of_pairs(pairs, file, load))
        nodes = [{**node, "regenerators": {"count": REGENERATORS}} for node in network["nodes"]]
        compare(f"all pairs, {REGENERATORS} regenerators a node", folder,
                {**network, "nodes": nodes}, reach, blocking_of_all_pairs)
    return 0


if __name__ == "__main__":
    sys.exit(main())
