"""The default design beside the textbook's heuristic, and column generation beside the node-arc LP.

See docs/performance.md.
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SNDLIB = ROOT.parent / "shared/data/sndlib"


def design(*flags):
    start = time.monotonic()
    done = subprocess.run([ROOT / "build/bin/lightpath-plan", "--json", "design", *map(str, flags)],
                          capture_output=True, text=True)
    return json.loads(done.stdout or "null"), time.monotonic() - start


def grooming():
    if not SNDLIB.is_dir():
        return print("grooming: skipped, since ../shared/data/sndlib is absent")
    with (SNDLIB / "index.csv").open(newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    for name in ("nobel-germany", "nobel-eu", "germany50"):
        capacity = round(5 * float(rows[name]["total_demand"]) / int(rows[name]["demand_records"]))
        flags = [SNDLIB / f"native/{name}.txt", "--lightpath-gbps", capacity,
                 "--protection", "none"]
        greedy, _ = design(*flags, "--method", "greedy", "--time-limit", "10s")
        ours, seconds = design(*flags)
        assert not greedy["uncarried"] and not ours["uncarried"]
        count, before = ours["lightpath_count"], greedy["lightpath_count"]
        bound = ours["lightpath_count_bound"]
        print(f"{name}, capacity {capacity}: heuristic {before}, default {count} "
              f"({1 - count / before:.0%} fewer) in {seconds:.0f} s; bound {bound} "
              f"(gap {count / bound - 1:.0%})", flush=True)


def routing():
    """Random traffic between all pairs, over one-way lightpaths: a ring and three shuffles."""
    for nodes in (30, 100):
        dice = random.Random(nodes)
        ring = [(i, (i + 1) % nodes) for i in range(nodes)]
        shuffled = [pair for _ in range(3) for pair in enumerate(dice.sample(range(nodes), nodes))]
        with tempfile.TemporaryDirectory() as scratch:
            def write(name, header, rows):
                with Path(scratch, name).open("w", newline="") as file:
                    csv.writer(file).writerows([header, *rows])
                return file.name
            fibres = ring + [(i, (i + 10) % nodes) for i in range(nodes)]
            flags = [write("network", "ab", fibres), "--protection", "none", "--topology",
                     write("topology", ["from", "to", "direction"],
                           [(a, b, "one-way") for a, b in ring + shuffled if a != b]),
                     "--demands", write("traffic", ["from", "to", "gbps"], []),
                     "--lightpath-gbps", 1000]
            write("traffic", ["from", "to", "gbps", "direction"],
                  [(a, b, dice.randint(1, 1000) / 1000, "one-way")
                   for a in range(nodes) for b in range(nodes) if a != b])
            for method in ("columns", "arcs"):
                routed, seconds = design(*flags, "--routing", method)
                print(f"{nodes} nodes by {method}: " + (
                    f"congestion {routed['congestion_gbps']:.4f}, "
                    f"bound {routed['congestion_bound_gbps']:.4f}"
                    if routed else "no answer") + f", {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["grooming", "routing"]:
        {"grooming": grooming, "routing": routing}[name]()
