"""A node joins that is too small for one of its entries."""

from collections.abc import Iterator

from fault_scenarios.fixtures import FEW_KEYS, filled_cluster, outcome
from harness.report import Row
from loads.traffic import count_unlike, filling, read_all, write_all

NEWCOMER = "aux2"


def join() -> Iterator[Row]:
    large = {"large": "x" * (3 << 20)}
    # With two copies on two nodes, the newcomer is an owner of every key.
    with filled_cluster(1, FEW_KEYS, {"COMPRESSION": "off"}) as one:
        # Written last, so that every other entry is older.
        write_all(one.ports["primary"], large)
        cluster = one.with_spare(NEWCOMER, {"MAX_MEMORY": "2m"})
        cluster.join(NEWCOMER)
        cluster.processes.wait_until("the join ends", lambda: cluster.is_up(NEWCOMER))
        lacking = count_unlike(cluster.get(NEWCOMER, "/mappings"), filling(FEW_KEYS))
        is_kept = read_all(cluster.ports["primary"], large) == large
    yield outcome(
        "a node of 2 MiB joins, and one of its entries has 3 MiB",
        "it gets all the others; the large one still reads",
        f"it lacks {lacking:,} of the {FEW_KEYS:,} others"
        f"; the large one {'reads' if is_kept else 'is lost'}",
        not lacking and is_kept,
    )
