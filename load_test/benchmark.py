#!/usr/bin/env python3
"""Measures Ringcache's speed beside webdis and twemproxy, and its memory use."""

import argparse
import os
import platform
import signal
import sys

import memory
import pipelines
import throughput
from processes import Failure, require_tools

MIN_RATIO = {"GET": 0.45, "POST": 0.3}
MIN_RATIO_AT_DEPTH = {16: 1.0}
MAX_BYTES_PER_ENTRY = 220


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("http", "redis", "memory"), help="one part")
    for flag, default, meaning in (
        ("--rounds", 5, "rounds for each server and kind of request"),
        ("--seconds", 5, "length of a round"),
        ("--warm-up", 20, "seconds of load on Ringcache before the rounds"),
        ("--entries", 3_000_000, "entries to measure memory with"),
    ):
        parser.add_argument(
            flag, type=positive, default=default, help=f"{meaning} (default {default})"
        )
    return parser.parse_args()


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def report_speed(rounds: int, seconds: int, warm_up: int) -> bool:
    results = throughput.measure(rounds, seconds, warm_up)
    print("\n| request | Ringcache | p99 | webdis | p99 | ratio | target |")
    print("|---|---|---|---|---|---|---|")
    all_met = True
    for work, (ours, peer) in results.items():
        ratio = ours.per_second / peer.per_second
        is_met = ratio >= MIN_RATIO[work]
        all_met &= is_met
        print(
            f"| {work} | {ours.per_second:,.0f}/s | {ours.p99_millis:.1f} ms"
            f" | {peer.per_second:,.0f}/s | {peer.p99_millis:.1f} ms"
            f" | {ratio:.2f} | {MIN_RATIO[work]}, {verdict(is_met)} |"
        )
    return all_met


def report_pipelines(rounds: int, seconds: int, warm_up: int) -> bool:
    results = pipelines.measure(rounds, seconds, warm_up)
    print("\n| command | depth | Ringcache | p99 | twemproxy | p99 | ratio | target |")
    print("|---|---|---|---|---|---|---|---|")
    all_met = True
    for work, (ours, peer) in results.items():
        ratio = ours.per_second / peer.per_second
        least = MIN_RATIO_AT_DEPTH.get(work.depth)
        is_met = least is None or ratio >= least
        all_met &= is_met
        print(
            f"| {work.command} | {work.depth}"
            f" | {ours.per_second:,.0f}/s | {ours.p99_millis:.1f} ms"
            f" | {peer.per_second:,.0f}/s | {peer.p99_millis:.1f} ms | {ratio:.2f}"
            f" | {'none' if least is None else f'{least}, {verdict(is_met)}'} |"
        )
    return all_met


def report_memory(entries: int) -> bool:
    node = memory.measure(entries)
    total = node.full_bytes / entries
    growth = (node.full_bytes - node.empty_bytes) / entries
    is_met = total <= MAX_BYTES_PER_ENTRY
    print("\n| entries | empty node | full node | bytes an entry | growth | target |")
    print("|---|---|---|---|---|---|")
    print(
        f"| {entries:,} | {node.empty_bytes >> 20} MiB | {node.full_bytes >> 20} MiB"
        f" | {total:.0f} | {growth:.0f} | {MAX_BYTES_PER_ENTRY}, {verdict(is_met)} |"
    )
    return is_met


def main() -> int:
    """Returns 0 if every target is met, 1 if one is missed, 2 if a run failed."""
    args = arguments()
    # Unwinds as Ctrl-C does, so that no server is left running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"{os.cpu_count()} cores, {platform.system()} on {platform.machine()}")
    all_met = True
    try:
        if args.only in (None, "http"):
            require_tools("wrk", "webdis", "redis-server")
            all_met &= report_speed(args.rounds, args.seconds, args.warm_up)
        if args.only in (None, "redis"):
            require_tools("redis-benchmark", "nutcracker", "redis-server")
            all_met &= report_pipelines(args.rounds, args.seconds, args.warm_up)
        if args.only in (None, "memory"):
            all_met &= report_memory(args.entries)
    except (Failure, OSError) as failure:
        print(f"benchmark: {failure}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
