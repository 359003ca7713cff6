"""Runs clang-tidy on every source file of a build, and remembers the clean verdicts by content."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

TIDY = "clang-tidy-19"
ROOT = Path(__file__).resolve().parents[1]
VERDICTS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lightpath-tidy"


@cache
def digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


@cache
def tool_version() -> bytes:
    return subprocess.run([TIDY, "--version"], capture_output=True, check=True).stdout


def fingerprint(entry: dict[str, str]) -> str:
    """Covers the tool, its settings, the flags, and every file that the source includes."""
    command = shlex.split(entry["command"])
    at = command.index("-o")
    listing = subprocess.run(
        [*command[:at], *command[at + 2:], "-M"],
        cwd=entry["directory"], capture_output=True, text=True, check=True,
    ).stdout
    included = shlex.split(listing.replace("\\\n", " "))[1:]
    settings = [Path(__file__), *(up / ".clang-tidy" for up in Path(entry["file"]).parents)]
    total = hashlib.sha256(tool_version() + entry["command"].replace(str(ROOT), "").encode())
    for file in [*filter(Path.exists, settings), *(Path(entry["directory"], f) for f in included)]:
        total.update(digest(file))
    return total.hexdigest()


def is_clean(entry: dict[str, str]) -> bool:
    verdict = VERDICTS / fingerprint(entry)
    if verdict.exists():
        return True
    run = subprocess.run(
        # Warnings are the compiler's job, except those about locks, which g++ does not have.
        [TIDY, "--quiet", "--extra-arg=-Wno-everything", "--extra-arg=-Wthread-safety",
         "-p", entry["directory"], entry["file"]],
        capture_output=True, text=True,
    )
    if run.returncode:
        print(run.stdout or run.stderr, flush=True)
        return False
    verdict.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    entries = json.loads((build / "compile_commands.json").read_text())
    generated = build / "generated"
    ours = [entry for entry in entries if not Path(entry["file"]).is_relative_to(generated)]
    VERDICTS.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = sum(pool.map(is_clean, ours))
    print(f"clang-tidy: {clean} of {len(ours)} units are clean")
    return 0 if ours and clean == len(ours) else 1


if __name__ == "__main__":
    sys.exit(main())
