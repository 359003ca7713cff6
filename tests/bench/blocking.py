#!/usr/bin/env python3
"""Reruns the published blocking benchmark, and sets the default policy against it.

See docs/performance.md. It needs ../shared/data/dynamic.
"""

import csv
import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared/data/dynamic"
FIRST_FIT_5 = "alternate:5:km"
FIRST_FIT_50 = "alternate:50:hops"
MODULATIONS = [f"--modulation={each}" for each in ("4:625", "3:1250", "2:2500", "1")]
# The rows on which the policy's prototype was measured.
HEADLINES = {("DeepRMSA", "NSFNET", "100", "250"), ("DeepRMSA", "COST239", "100", "600"),
             ("GCN-RMSA", "USNET", "100", "400"), ("PtrNet-RSA", "NSFNET", "40", "240"),
             ("PtrNet-RSA", "USNET", "40", "280")}


def settings(row: dict[str, str]) -> list[str]:
    flexible = ["--grid", "flexible-12.5"]
    if row["publication"] == "MaskRSA":
        return [*flexible, *MODULATIONS, "--rates-gbps", "25-50"]
    if row["publication"] != "PtrNet-RSA":
        return [*flexible, *MODULATIONS, "--rates-gbps", "25-100", "--guard-slots=1",
                "--holding-limit=2"]
    return [] if row["slots"] == "40" else [*flexible, "--widths-ghz", "12.5:70,25:15,37.5:10,50:5"]


def simulate(row: dict[str, str], policies: list[str], *more: str) -> list[dict[str, Any]]:
    command = [str(ROOT / "build/bin/lightpath-plan"), "simulate", "--json",
               str(DATA / "topologies" / f"{row['topology_file']}.json"),
               "--channels", row["slots"], "--load", row["load_erlang"], *settings(row), *more]
    for policy in policies:
        command += ["--policy", policy]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr)
    rows: list[dict[str, Any]] = json.loads(done.stdout)["rows"]
    return rows


def main() -> int:
    if not DATA.is_dir():
        print("blocking: skipped, since ../shared/data/dynamic is absent")
        return 0
    with (DATA / "doherty2025_blocking_pct.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    print(f"{'blocking, %':38} {'published':>13} {'K = 5':>6}   {'K = 50':>6} {'priced':>6}")
    matched = worse = 0
    for row in rows:
        key = (row["publication"], row["topology"], row["slots"], row["load_erlang"])
        five = simulate(row, [FIRST_FIT_5], "--runs", "50")[0]["blocking_percent"]
        runs = "50" if key in HEADLINES else "10"
        rivals = simulate(row, [FIRST_FIT_50, "priced"], "--runs", runs)
        fifty, priced = (each["blocking_percent"] for each in rivals)
        matches = abs(five["mean"] - float(row["k5_km"])) <= 2 * float(row["k5_km_sd"])
        noise = math.hypot(fifty["high"] - fifty["mean"], priced["high"] - priced["mean"])
        is_worse = priced["mean"] > fifty["mean"] + noise
        matched += matches
        worse += is_worse
        gain = f"{100 * (priced['mean'] / fifty['mean'] - 1):+.0f}%" if fifty["mean"] > 0 else ""
        print(f"{' '.join(key):38} {row['k5_km']:>6} ±{row['k5_km_sd']:>5} {five['mean']:6.2f} "
              f"{' ' if matches else '!'} {fifty['mean']:6.3f} {priced['mean']:6.3f} {gain:>5}"
              f"{' worse' * is_worse}{' headline' * (key in HEADLINES)}", flush=True)
    print(f"{matched} of {len(rows)} rows are within two published standard deviations")
    print(f"the default policy is worse than K = 50, beyond noise, on {worse}")
    for each in simulate(rows[0], [FIRST_FIT_5, "priced"], "--requests", "200000"):
        print(f"{each['policy']}: {each['requests_per_second']:,} requests a second on NSFNET")
    return 0


if __name__ == "__main__":
    sys.exit(main())
