#!/usr/bin/env python3
"""Measures Ringcache beside its peers. docs/performance.md has the methods."""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks import (
    bulk,
    comparison,
    extstore,
    growth,
    hot_keys,
    java_peer,
    latency,
    many_nodes,
    memory,
    micro,
    pipelines,
    read_through,
    soak,
    starts,
    throughput,
    trace,
)
from harness.processes import require_tools
from harness.report import Rows, positive, publish
from harness.rounds import Plan


@dataclass(frozen=True)
class Part:
    rows: Callable[[Plan], Rows]
    tools: str = ""
    can_choose_rows: bool = False


def comparing(tools: str, *works: comparison.Work) -> Part:
    tools += " redis-benchmark nutcracker redis-server"
    return Part(partial(comparison.rows, works), tools, can_choose_rows=True)


PARTS = {
    "proxies": comparing(
        "wrk webdis memcached",
        *pipelines.WORKS,
        *bulk.BATCHES,
        *throughput.WORKS,
        *bulk.LARGE_VALUES,
        *extstore.WORKS,
    ),
    "http": comparing("wrk webdis", *throughput.WORKS),
    "redis": comparing("", *pipelines.WORKS),
    "memory": Part(memory.rows, "memcached redis-server"),
    "latency": Part(latency.rows, "redis-benchmark nutcracker redis-server mvn"),
    "bulk": comparing("wrk webdis memcached", *bulk.BATCHES, *bulk.OTHER_SIZES),
    "hazelcast": Part(java_peer.rows, "mvn"),
    "growth": Part(growth.rows, "redis-benchmark nutcracker redis-server"),
    "nodes": Part(many_nodes.rows),
    "soak": Part(soak.rows),
    "starts": Part(starts.rows, "redis-server"),
    "disk": Part(extstore.rows, "memcached nutcracker"),
    "origin": Part(read_through.rows, "wrk varnishd"),
    "hot": Part(hot_keys.rows, "wrk redis-benchmark"),
    "trace": Part(trace.rows, "memcached redis-server", can_choose_rows=True),
    "micro": Part(micro.rows, "mvn"),
}
TABLE_OF_TARGETS = ("http", "redis", "memory")

# The least that three nodes can have.
TRACE_MEMORY = 3 << 20


def pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def total_memory(text: str) -> int:
    """In whole MiB, which is what memcached takes."""
    match = re.fullmatch(r"(\d+)([mg])", text.lower())
    size = int(match[1]) << (20 if match[2] == "m" else 30) if match else 0
    if size < TRACE_MEMORY:
        raise argparse.ArgumentTypeError("must be a size such as 6m or 1g, from 3m")
    return size


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        action="append",
        choices=PARTS,
        metavar="PART",
        help=f"one of {', '.join(PARTS)}; may be repeated"
        f" (default: {', '.join(TABLE_OF_TARGETS)})",
    )
    choosing = [name for name, part in PARTS.items() if part.can_choose_rows]
    parser.add_argument(
        "--rows",
        type=pattern,
        default="",
        metavar="REGEX",
        help="run only the rows with a match in their name; needs --only with one of"
        f" {', '.join(choosing)}",
    )
    for flag, default, meaning in (
        ("--rounds", 5, "rounds for each server and kind of request"),
        ("--seconds", 4, "length of a round"),
        ("--warm-up", 20, "most seconds of each kind of load before the rounds"),
        ("--entries", 3_000_000, "entries to measure memory and loading with"),
        ("--soak-minutes", 10, "length of the soak"),
    ):
        parser.add_argument(
            flag, type=positive, default=default, help=f"{meaning} (default {default})"
        )
    replaying = parser.add_argument_group("options of --only trace")
    replaying.add_argument(
        "--trace",
        type=Path,
        metavar="FILE",
        help="big-endian 32-bit keys, xz or plain (default: a skewed trace with scans)",
    )
    replaying.add_argument(
        "--requests",
        type=positive,
        metavar="N",
        help="replay only the first N (default: the whole file)",
    )
    replaying.add_argument(
        "--memory",
        type=total_memory,
        metavar="SIZE",
        help="memory of each cache, over all its nodes (default 3m)",
    )
    options = parser.parse_args()
    is_replaying = "trace" in (options.only or ())
    if (options.trace or options.requests or options.memory) and not is_replaying:
        parser.error("--trace, --requests and --memory need --only trace")
    options.memory = options.memory or TRACE_MEMORY
    if options.rows and not {*(options.only or TABLE_OF_TARGETS)} <= {*choosing}:
        parser.error(f"--rows needs --only with one of {', '.join(choosing)}")
    return options


def rows(parts: Sequence[Part], plan: Plan) -> Rows:
    require_tools(*sorted({tool for part in parts for tool in part.tools.split()}))
    for part in parts:
        yield from part.rows(plan)


if __name__ == "__main__":
    options = vars(arguments())
    chosen = [PARTS[name] for name in options.pop("only") or TABLE_OF_TARGETS]
    sys.exit(publish("benchmark", rows(chosen, Plan(**options))))
