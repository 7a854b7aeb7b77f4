#!/usr/bin/env python3
"""Kills and freezes the processes of a cluster, and measures what its clients see."""

import argparse
import os
import platform
import signal
import sys
from collections.abc import Generator
from contextlib import closing

import scenarios
from benchmark import positive, verdict
from processes import Failure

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


def rows(args: argparse.Namespace) -> Generator[scenarios.Row, None, None]:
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


def main() -> int:
    """Returns 0 if every target is met, 1 if one is missed, 2 if a run failed."""
    args = arguments()
    # Unwinds as Ctrl-C does, so that no server is left running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"{os.cpu_count()} cores, {platform.system()} on {platform.machine()}")
    print("\n| event | target | measured | |\n|---|---|---|---|", flush=True)
    all_met = True
    try:
        with closing(rows(args)) as measured:
            for row in measured:
                cells = (row.event, row.target, row.measured, verdict(row.is_met))
                print(f"| {' | '.join(cells)} |", flush=True)
                all_met &= row.is_met
    except (Failure, OSError) as failure:
        print(f"faults: {failure}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
