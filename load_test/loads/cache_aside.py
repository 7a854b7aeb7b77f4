"""Clients that read keys, and write those that miss."""

import itertools
import random
import socket
from collections.abc import Iterable, Iterator, Sequence

from harness.processes import HOST, Failure

VALUE_BYTES = 1000
VALUE = random.Random(0).randbytes(VALUE_BYTES)

# A hundredth of the smallest cache, so that writing late changes few evictions.
MAX_BATCH = 32


class Reader:
    """One connection in the Redis protocol. It notes whether each read hit."""

    WRITE_REPLIES: Sequence[bytes] = (b"+OK\r\n",)

    def __init__(self, port: int) -> None:
        self.port = port
        self.hits: list[bool] = []
        self._socket = socket.create_connection((HOST, port), timeout=60)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._unconfirmed = 0

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def ask(self, keys: Sequence[bytes]) -> None:
        self._socket.sendall(b"".join(b"get %s\r\n" % key for key in keys))

    def fill_misses(self, keys: Sequence[bytes]) -> None:
        """Takes the answers to ask(), and sends a write for each miss."""
        hits = [self._is_hit() for _ in keys]
        self.hits += hits
        writes = [self._write(key) for key, hit in zip(keys, hits) if not hit]
        self._socket.sendall(b"".join(writes))
        self._unconfirmed += len(writes)

    def await_writes(self) -> None:
        for _ in range(self._unconfirmed):
            self._expect(*self.WRITE_REPLIES)
        self._unconfirmed = 0

    def _write(self, key: bytes) -> bytes:
        command = b"*3\r\n$3\r\nSET\r\n$%d\r\n%s\r\n$%d\r\n%s\r\n"
        return command % (len(key), key, VALUE_BYTES, VALUE)

    def _is_hit(self) -> bool:
        if self._expect(b"$-1\r\n", b"$%d\r\n" % VALUE_BYTES) == b"$-1\r\n":
            return False
        self._take_value()
        return True

    def _take_value(self) -> None:
        if self._replies.read(VALUE_BYTES + 2) != VALUE + b"\r\n":
            raise Failure(f"port {self.port} answered with a wrong value")

    def _expect(self, *starts: bytes) -> bytes:
        line = self._replies.readline()
        if not line.startswith(starts):
            raise Failure(f"port {self.port} answered {line!r}")
        return line


class MemcachedReader(Reader):
    # Now and then a small memcached finds nothing to evict. The key then misses again.
    WRITE_REPLIES = (b"STORED\r\n", b"SERVER_ERROR out of memory")

    def _write(self, key: bytes) -> bytes:
        return b"set %s 0 0 %d\r\n%s\r\n" % (key, VALUE_BYTES, VALUE)

    def _is_hit(self) -> bool:
        if self._expect(b"END\r\n", b"VALUE ") == b"END\r\n":
            return False
        self._take_value()
        self._expect(b"END\r\n")
        return True


def replay(trace: Iterable[int], readers: Sequence[Reader]) -> None:
    """The readers keep in step, so that every server sees the same pace."""
    for keys in _batches(trace):
        for reader in readers:
            reader.ask(keys)
        for reader in readers:
            reader.fill_misses(keys)
        for reader in readers:
            reader.await_writes()


def _batches(trace: Iterable[int]) -> Iterator[list[bytes]]:
    """A key's second read must come after its write, so it waits for the next batch."""
    keys = (b"%08x" % number for number in trace)
    waiting: list[bytes] = []
    while waiting := waiting + list(itertools.islice(keys, MAX_BATCH - len(waiting))):
        batch = list(dict.fromkeys(waiting))
        for key in batch:
            waiting.remove(key)
        yield batch
