#!/usr/bin/env python3
"""Measures Ringcache's speed beside webdis, twemproxy and memcached, and its memory."""

import argparse
import os
import platform
import signal
import sys

import extstore
import memory
import pipelines
import throughput
from processes import Failure, require_tools

MIN_RATIO = {"GET": 0.45, "POST": 0.3}
MIN_RATIO_AT_DEPTH = {16: 1.0}
MAX_BYTES_PER_ENTRY = 220
MIN_DISK_RATIO = 0.5
MAX_DISK_NODE_BYTES = 320 << 20


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=("http", "redis", "memory", "disk"), help="one part"
    )
    for flag, default, meaning in (
        ("--rounds", 5, "rounds for each server and kind of request"),
        ("--seconds", 5, "length of a round"),
        ("--warm-up", 20, "seconds of load on Ringcache before the rounds"),
        ("--disk-rounds", 3, "rounds for each server and size of value on disk"),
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


def report_disk(rounds: int) -> bool:
    results = {size: extstore.compare(size, rounds) for size in extstore.VALUE_SIZES}
    print("\n| value | work | Ringcache | memcached | ratio | target | proxied |")
    print("|---|---|---|---|---|---|---|")
    all_met = True
    for size, seen in results.items():
        for work in seen["Ringcache"].rates:
            ours, peer, proxied = (figures.median(work) for figures in seen.values())
            is_met = ours / peer >= MIN_DISK_RATIO
            all_met &= is_met
            print(
                f"| {size // 1000} KB | {work} | {ours:,.0f}/s | {peer:,.0f}/s"
                f" | {ours / peer:.2f} | {MIN_DISK_RATIO}, {verdict(is_met)}"
                f" | {proxied:,.0f}/s |"
            )
    print("\n| value | server | found after writing | found after a restart |")
    print("|---|---|---|---|")
    for size, seen in results.items():
        for name in ("Ringcache", "memcached"):
            print(
                f"| {size // 1000} KB | {name} | {min(seen[name].kept):.0%}"
                f" | {seen[name].after_restart:.0%} |"
            )
    return all_met


def report_endurance() -> bool:
    node = extstore.endure()
    is_met = (
        node.peak_resident_bytes < MAX_DISK_NODE_BYTES
        and node.peak_file_bytes <= extstore.DISK_MIB << 20
    )
    print("\n| peak resident | peak files | after SIGKILL | after SIGTERM | target |")
    print("|---|---|---|---|---|")
    print(
        f"| {node.peak_resident_bytes >> 20} MiB | {node.peak_file_bytes >> 20} MiB"
        f" | {node.restart_seconds['SIGKILL']:.1f} s"
        f" | {node.restart_seconds['SIGTERM']:.1f} s"
        f" | {MAX_DISK_NODE_BYTES >> 20} and {extstore.DISK_MIB} MiB,"
        f" {verdict(is_met)} |"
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
        if args.only in (None, "disk"):
            require_tools("memcached", "nutcracker")
            all_met &= report_disk(args.disk_rounds)
            all_met &= report_endurance()
    except (Failure, OSError) as failure:
        print(f"benchmark: {failure}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
