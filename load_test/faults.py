#!/usr/bin/env python3
"""Kills and freezes the processes of a cluster, and measures what its clients see."""

import argparse
import sys
from collections.abc import Callable, Iterator

from fault_scenarios import (
    absent_nodes,
    empty_disk,
    evicted_keys,
    flapping_node,
    full_cache,
    late_node,
    many_shards,
    shared_buffers,
    small_node,
    third_master,
    under_traffic,
)
from harness.report import Row, Rows, positive, publish

SCENARIOS: dict[str, Callable[[argparse.Namespace], Iterator[Row]]] = {
    "sequence": lambda args: under_traffic.single_faults(args.faults, args.seed),
    "kills": lambda _: under_traffic.kills(),
    "freeze": lambda _: under_traffic.frozen_node(),
    "failover": lambda _: under_traffic.failovers(),
    "crashes": lambda _: under_traffic.crashes_in_turn(),
    "join": lambda args: under_traffic.join(args.keys),
    "late-after-stop": lambda _: late_node.after_clean_stop(),
    "late-after-crash": lambda _: late_node.after_crash(),
    "absent-read": lambda _: absent_nodes.only_read(),
    "absent-written": lambda _: absent_nodes.written_to(),
    "evicted-keys": lambda _: evicted_keys.removed_during_join(),
    "many-shards": lambda _: many_shards.walks(),
    "empty-disk": lambda _: empty_disk.readiness(),
    "flapping-node": lambda _: flapping_node.join(),
    "third-master": lambda _: third_master.refusal(),
    "small-node": lambda _: small_node.join(),
    "shared-buffers": lambda _: shared_buffers.under_faults(),
    "hot-restarts": lambda _: full_cache.hot_keys_in_restarts(),
    "held-locks": lambda _: full_cache.contended_locks(),
    "absent-deletes": lambda _: full_cache.deletes_of_absent_keys(),
    "single-copies": lambda _: full_cache.restarts_with_single_copies(),
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        action="extend",
        nargs="+",
        choices=SCENARIOS,
        metavar="NAME",
        help=f"run these, in the order given: {', '.join(SCENARIOS)}",
    )
    for flag, default, meaning in (
        ("--faults", 12, "faults in the sequence"),
        ("--seed", 1, "chooses the faults and their victims"),
        ("--keys", 1_000_000, "keys in the cluster of the scenario `join`"),
    ):
        parser.add_argument(
            flag, type=positive, default=default, help=f"{meaning} (default {default})"
        )
    return parser.parse_args()


def rows(args: argparse.Namespace) -> Rows:
    for name in args.only or SCENARIOS:
        yield from SCENARIOS[name](args)


if __name__ == "__main__":
    sys.exit(publish("faults", rows(arguments())))
