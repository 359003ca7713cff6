#!/usr/bin/env python3
"""Blocking of shared-protected lightpaths on CORONET CONUS, with tunable and with fixed lasers.

See docs/performance.md. It needs ../shared/data/gnpy.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CONUS = ROOT.parent / "shared/data/gnpy/example-data/CORONET_CONUS_Topology.json"
TRAFFIC = ["--protection", "shared", "--load", "300-600/100", "--runs", "10", "--warm-up", "2000",
           "--requests", "5000"]


def plan(*arguments: str) -> Any:
    done = subprocess.run([str(ROOT / "build/bin/lightpath-plan"), *arguments],
                          capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def simulate(network: dict[str, Any], fixed: bool) -> list[dict[str, Any]]:
    nodes = [{**node, "fixed_frequency": fixed} for node in network["nodes"]]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "conus.json"
        file.write_text(json.dumps({**network, "nodes": nodes}))
        rows: list[dict[str, Any]] = plan("simulate", str(file), "--json", *TRAFFIC)["rows"]
    return rows


def cells(row: dict[str, Any]) -> str:
    blocked = row["blocking_percent"]
    return (f"{blocked['mean']:8.2f} ± {blocked['high'] - blocked['mean']:4.2f}"
            f"{row['requests_per_second']:>12,}")


def main() -> int:
    if not CONUS.is_file():
        print("lasers: skipped, since ../shared/data/gnpy is absent")
        return 0
    network = plan("convert", str(CONUS))
    print(f"Erlang{'tunable, %':>15}{'requests/s':>12}{'fixed, %':>15}{'requests/s':>12}")
    for tunable, fixed in zip(simulate(network, False), simulate(network, True)):
        print(f"{tunable['load_erlang']:6g}{cells(tunable)}{cells(fixed)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
