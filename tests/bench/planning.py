"""Benchmarks of lightpath-plan: random rings, and every method beside a cold ILP on two solvers."""

import argparse
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from itertools import permutations
from pathlib import Path

import numpy
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_matrix

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
METHODS = ["auto", "link", "link-dthresh", "link-kpath", "path", "path-symmetric", "congestion",
           "congestion-converters", "lfap", "min-hop", "colouring"]
RING_METHODS = ["auto", "mis", "misd-2", "misd-4", "misd-8", "ring-flow", "path"]


def write_instance(file, nodes, links, most, seed):
    """A min-RWA file with 0 to `most` lightpaths from each node to each other."""
    dice = random.Random(seed)
    arcs = [arc for a, b in links for arc in ((a, b), (b, a))]
    pairs = permutations(range(nodes), 2)
    requests = [pair for pair in pairs for _ in range(dice.randint(0, most))]
    lines = [f"{nodes} {len(arcs)} {len(requests)}", *(f"{a} {b}" for a, b in arcs + requests)]
    file.write_text("\n".join(lines))
    return file


def write_ring(scratch, nodes, seed):
    links = [(i, (i + 1) % nodes) for i in range(nodes)]
    return write_instance(scratch / "ring.txt", nodes, links, 5, seed)


def write_german(scratch):
    text = (DATA / "sndlib/native/nobel-germany.txt").read_text()
    ends = re.findall(r"\( (\w+) (\w+) \)", text[text.index("LINKS ("):text.index("DEMANDS (")])
    names = sorted({name for pair in ends for name in pair})
    links = [(names.index(a), names.index(b)) for a, b in ends]
    return write_instance(scratch / "german.txt", len(names), links, 2, 1)


def plan(instance, seconds, *flags):
    """The plan, or else the error, and the time that the whole program took."""
    command = [ROOT / "build/bin/lightpath-plan", "rwa", instance, "--json", "--time-limit"]
    start = time.monotonic()
    run = subprocess.run([*command, f"{seconds}s", *flags], capture_output=True, text=True)
    took = time.monotonic() - start
    return json.loads(run.stdout) if run.returncode == 0 else run.stderr, took


def describe(result, took):
    if isinstance(result, str):
        too_large = re.search(r"about \S+ variables", result)
        return "refused: " + (too_large[0] if too_large else result.strip())
    figure = result["congestion" if "congestion_bound" in result else "wavelengths"]
    size = f", {result['model']['variables']:,} variables" if "model" in result else ""
    mark = "*" if figure == result["lower_bound"] else ""
    return f"{figure}{mark} in {took:.2f} s{size}"


def shortest_paths(arcs, source, destination, count):
    found, partial = [], [(source,)]
    while partial and len(found) < count:
        longer = [p + (b,) for p in partial for a, b in arcs if a == p[-1] and b not in p]
        found += [path for path in longer if path[-1] == destination]
        partial = [path for path in longer if path[-1] != destination]
    return found[:count]


def plain_path_model(instance, channels):
    """The path model as the papers state it, on four paths. Rows are (terms, lower, upper), and
    the last variable, which is minimised, is the highest wavelength."""
    _, arc_count, _, *ends = map(int, instance.read_text().split())
    pairs = list(zip(ends[::2], ends[1::2]))
    arcs, demands = pairs[:arc_count], Counter(pairs[arc_count:])
    rows, cells, on_channel, count = [], defaultdict(dict), defaultdict(dict), 0
    for (source, destination), wanted in demands.items():
        first = count
        for path in shortest_paths(arcs, source, destination, 4):
            for channel in range(channels):
                on_channel[channel][count] = 1
                for arc in zip(path, path[1:]):
                    cells[arc, channel][count] = 1
                count += 1
        rows.append((dict.fromkeys(range(first, count), 1), wanted, wanted))
    rows += [(terms, -numpy.inf, 1) for terms in cells.values()]
    highest = count + channels
    for channel, terms in on_channel.items():
        rows.append(({**terms, count + channel: -len(terms)}, -numpy.inf, 0))
        rows.append(({count + channel: channel + 1, highest: -1}, -numpy.inf, 0))
    return rows, highest + 1


def on_glpsol(rows, variables, seconds, scratch):
    lines = ["Minimize", f"x{variables - 1}", "Subject To"]
    for terms, lower, upper in rows:
        lines += [f"{value:+} x{column}" for column, value in terms.items()]
        lines.append(f"{'=' if lower == upper else '<='} {upper}")
    lines += ["General", f"x{variables - 1}", "Binary", *(f"x{i}" for i in range(variables - 1))]
    (scratch / "plain.lp").write_text("\n".join([*lines, "End\n"]))
    command = ["glpsol", "--lp", scratch / "plain.lp", "--tmlim", str(seconds)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.findall(r"(?:mip =|>>>>>) +(\d\S+)", log)
    return round(float(found[-1])) if found else None


def on_highs(rows, variables, seconds, _):
    matrix = lil_matrix((len(rows), variables))
    for number, (terms, _, _) in enumerate(rows):
        matrix[number, list(terms)] = list(terms.values())
    cost, upper = numpy.zeros(variables), numpy.ones(variables)
    cost[-1], upper[-1] = 1, numpy.inf
    limits = LinearConstraint(matrix.tocsr(), [row[1] for row in rows], [row[2] for row in rows])
    result = milp(cost, constraints=limits, integrality=numpy.ones(variables),
                  bounds=Bounds(0, upper), options={"time_limit": seconds})
    return None if result.x is None else round(result.fun)


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def bench_rings(scratch, _):
    for nodes in (16, 24, 32):
        runs = [plan(write_ring(scratch, nodes, seed), 60) for seed in range(1, 11)]
        times = [took for _, took in runs]
        proven = sum(result["optimal"] for result, _ in runs)
        print(f"{nodes} nodes: {proven} of 10 proven optimal, "
              f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s", flush=True)


def bench_ring_methods(scratch, seconds):
    ring = write_ring(scratch, 16, 1)
    for method in RING_METHODS:
        runs = [plan(ring, seconds, "--method", method, "--start", start)
                for start in ("search", "first-fit")]
        print_row(f"`{method}`", *(describe(*run) for run in runs))


def bench_methods(scratch, seconds):
    if not DATA.exists():
        print("Skipped: there is no ../shared")
        return
    public = DATA / "minrwa/instances"
    instances = [next(public.glob("NSF-01.*")), write_german(scratch), next(public.glob("EON.*"))]
    print_row("Method", "NSFNET", "German", "EON")
    for method in METHODS:
        runs = [plan(instance, seconds, "--method", method) for instance in instances]
        print_row(f"`{method}`", *(describe(*run) for run in runs))
    for method in ("path", "path-symmetric", "congestion-converters"):
        runs = [plan(instance, seconds, "--method", method, "--start", "first-fit")
                for instance in instances]
        print_row(f"`{method}`, from first fit", *(describe(*run) for run in runs))
    optima = [plan(instance, seconds)[0]["wavelengths"] for instance in instances]
    models = [plain_path_model(file, -(-5 * best // 4)) for file, best in zip(instances, optima)]
    for name, solve in (("glpsol", on_glpsol), ("HiGHS", on_highs)):
        cells = []
        for rows, variables in models:
            start = time.monotonic()
            found = solve(rows, variables, seconds, scratch)
            cells.append(f"{found or 'none'} in {time.monotonic() - start:.0f} s, "
                         f"{variables:,} variables")
        print_row(f"plain path model, cold, on {name}", *cells)


def main():
    benchmarks = {"rings": bench_rings, "ring-methods": bench_ring_methods,
                  "methods": bench_methods}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all by default: {', '.join(benchmarks)}")
    parser.add_argument("--seconds", type=int, default=30, help="for each run of a method")
    options = parser.parse_args()
    if unknown := set(options.names) - set(benchmarks):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names or benchmarks:
            print(f"{name}:")
            benchmarks[name](Path(scratch), options.seconds)


if __name__ == "__main__":
    main()
