"""Sequences of keys to read: from a file or made up, and what a perfect LRU hits."""

import itertools
import lzma
import random
import struct
from collections import OrderedDict
from collections.abc import Sequence
from pathlib import Path
from typing import Optional

from harness.processes import Failure

KEY_BYTES = 4
XZ_MAGIC = b"\xfd7zXZ\x00"

SEED = 1
ZIPF_EXPONENT = 0.9
KEYS_PER_ENTRY = 20

# In multiples of the entries that the cache has room for.
REQUESTS_BETWEEN_SCANS = 8
SCAN_LENGTH = 1


def read(path: Path, limit: Optional[int]) -> list[int]:
    """The first so many keys of a file of big-endian 32-bit keys, xz or plain."""
    size = limit * KEY_BYTES if limit else -1
    try:
        with path.open("rb") as file:
            if file.peek(len(XZ_MAGIC)).startswith(XZ_MAGIC):
                with lzma.open(file) as unpacked:
                    data = unpacked.read(size)
            else:
                data = file.read(size)
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from error
    except (lzma.LZMAError, EOFError) as error:
        raise Failure(f"{path} is a damaged xz file: {error}") from error
    if fault := _fault_of(data):
        raise Failure(
            f"{path} is not a trace of big-endian 32-bit keys, xz or plain: {fault}"
        )
    return list(struct.unpack(f">{len(data) // KEY_BYTES}I", data))


def _fault_of(data: bytes) -> str:
    if not data:
        return "it is empty"
    if data.startswith((b"\x1f\x8b\x08", b"\x28\xb5\x2f\xfd", b"PK\x03\x04")):
        return "it is compressed in another format"
    if not data.translate(None, bytes(range(32, 127)) + b"\t\r\n"):
        return "it is text"
    if len(data) % KEY_BYTES:
        return f"its {len(data):,} bytes are no multiple of {KEY_BYTES}"
    return ""


def skewed_with_scans(requests: int, entries: int) -> list[int]:
    """Always the same for a cache of so many entries. A scan's keys never return."""
    source = random.Random(SEED)
    keys = range(KEYS_PER_ENTRY * entries)
    weights = list(itertools.accumulate((n + 1) ** -ZIPF_EXPONENT for n in keys))
    unseen = itertools.count(len(keys))
    trace: list[int] = []
    while len(trace) < requests:
        count = REQUESTS_BETWEEN_SCANS * entries
        trace += source.choices(keys, cum_weights=weights, k=count)
        trace += itertools.islice(unseen, SCAN_LENGTH * entries)
    return trace[:requests]


def lru_hits(trace: Sequence[int], entries: int) -> list[bool]:
    """For each request, whether an exact LRU of so many entries has its key."""
    held: OrderedDict[int, None] = OrderedDict()
    hits = []
    for key in trace:
        hits.append(key in held)
        held[key] = None
        held.move_to_end(key)
        if len(held) > entries:
            held.popitem(last=False)
    return hits
