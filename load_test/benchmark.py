#!/usr/bin/env python3
"""Measures Ringcache beside its peers. docs/performance.md has the methods."""

import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from benchmarks import (
    bulk,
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
)
from harness.processes import require_tools
from harness.report import Rows, positive, publish
from harness.rounds import Plan


@dataclass(frozen=True)
class Part:
    rows: Callable[[Plan], Rows]
    tools: str = ""


PARTS = {
    "http": Part(throughput.rows, "wrk webdis redis-server"),
    "redis": Part(pipelines.rows, "redis-benchmark nutcracker redis-server"),
    "memory": Part(memory.rows, "memcached redis-server"),
    "latency": Part(latency.rows, "redis-benchmark nutcracker redis-server mvn"),
    "bulk": Part(bulk.rows, "wrk webdis redis-benchmark nutcracker memcached"),
    "hazelcast": Part(java_peer.rows, "mvn"),
    "growth": Part(growth.rows, "redis-benchmark nutcracker redis-server"),
    "nodes": Part(many_nodes.rows),
    "soak": Part(soak.rows),
    "starts": Part(starts.rows, "redis-server"),
    "disk": Part(extstore.rows, "memcached nutcracker"),
    "origin": Part(read_through.rows, "wrk varnishd"),
    "hot": Part(hot_keys.rows, "wrk redis-benchmark"),
    "micro": Part(micro.rows, "mvn"),
}
TABLE_OF_TARGETS = ("http", "redis", "memory")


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
    for flag, default, meaning in (
        ("--rounds", 5, "rounds for each server and kind of request"),
        ("--seconds", 4, "length of a round"),
        ("--warm-up", 20, "most seconds of load on a server before the rounds"),
        ("--entries", 3_000_000, "entries to measure memory and loading with"),
        ("--soak-minutes", 10, "length of the soak"),
    ):
        parser.add_argument(
            flag, type=positive, default=default, help=f"{meaning} (default {default})"
        )
    return parser.parse_args()


def rows(parts: Sequence[Part], plan: Plan) -> Rows:
    require_tools(*sorted({tool for part in parts for tool in part.tools.split()}))
    for part in parts:
        yield from part.rows(plan)


if __name__ == "__main__":
    options = vars(arguments())
    chosen = [PARTS[name] for name in options.pop("only") or TABLE_OF_TARGETS]
    sys.exit(publish("benchmark", rows(chosen, Plan(**options))))
