#!/usr/bin/env python3
"""Kills and freezes the processes of a cluster, and measures what its clients see."""

import argparse
import sys

import scenarios
from report import Rows, positive, publish

SCENARIOS = ("sequence", "kills", "freeze", "failover", "crashes", "join")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SCENARIOS, help="skip the others")
    for flag, default, meaning in (
        ("--faults", 12, "faults in the sequence"),
        ("--seed", 1, "chooses the faults and their victims"),
        ("--keys", 1_000_000, "keys in the cluster that a node joins"),
    ):
        parser.add_argument(
            flag, type=positive, default=default, help=f"{meaning} (default {default})"
        )
    return parser.parse_args()


def rows(args: argparse.Namespace) -> Rows:
    # These are generators: none starts a cluster before it is asked for a row.
    runs = {
        "sequence": scenarios.single_faults(args.faults, args.seed),
        "kills": scenarios.kills(),
        "freeze": scenarios.frozen_node(),
        "failover": scenarios.failovers(),
        "crashes": scenarios.crashes_in_turn(),
        "join": scenarios.join(args.keys),
    }
    for name in [args.only] if args.only else SCENARIOS:
        yield from runs[name]


if __name__ == "__main__":
    sys.exit(publish("faults", rows(arguments())))
