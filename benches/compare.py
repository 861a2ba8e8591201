"""Runs benches/field and its peers, and prints one table in Markdown. The times are milliseconds.

Needs what peers.py needs. Only Rayon is built for this processor; starc gets no flags.

    python benches/compare.py [FILTER]
"""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME_WIDTH = 44
PEERS = ["Rayon", "Halide", "Numba"]


def output(command, **variables):
    environment = {**os.environ, **variables}
    return subprocess.check_output(command, cwd=ROOT, env=environment, encoding="utf-8")


def build(bench, *options, **variables):
    """The path of a benchmark's program."""
    command = ["cargo", "bench", "--no-run", "--no-default-features", "--bench", bench, *options]
    messages = output([*command, "--message-format=json-render-diagnostics"], **variables)
    return [path for line in messages.splitlines() if (path := json.loads(line).get("executable"))][-1]


def rows(*command):
    """The columns that a program prints, by the name of their row."""
    lines = output([*command, *sys.argv[1:2]], PYTHONUTF8="1").splitlines()
    named = ((line[:NAME_WIDTH].strip(), line[NAME_WIDTH:].split()) for line in lines)
    return {name: columns for name, columns in named if name}


def main():
    field = build("field")
    rayon = build("rayon", "--target-dir", "target/native", RUSTFLAGS="-C target-cpu=native")
    own = rows(field)
    times = {(name, "Rayon"): time for name, (time,) in rows(rayon).items()}
    for name, (time, peer) in rows(sys.executable, "benches/peers.py").items():
        times[name, peer] = time

    header = ["Program", "starc", "plain Rust", "times as fast", *PEERS, "times as fast as the best peer"]
    table = [header, ["---"] + ["--:"] * (len(header) - 1)]
    for name, columns in own.items():
        peers = [times.get((name, peer), "") for peer in PEERS]
        best = min((float(time) for time in peers if time), default=None)
        table.append([name, *columns, *peers, f"{best / float(columns[0]):.2f}" if best else ""])
    for cells in table:
        print("| " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main()
