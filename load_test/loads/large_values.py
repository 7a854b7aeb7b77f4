"""Load of large, checked values over the memcached text protocol."""

import random
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from harness.processes import HOST, Failure
from harness.rounds import Pass

CONNECTIONS = 8
MAX_VALUE_BYTES = 1 << 20

# Each value is a slice of this, so none compresses and each can be checked.
NOISE = random.Random(1).randbytes(2 * MAX_VALUE_BYTES)


def key_of(value_bytes: int, number: int) -> bytes:
    return b"%d:%d" % (value_bytes, number)


class Connection:
    def __init__(self, port: int, value_bytes: int) -> None:
        self._socket = socket.create_connection((HOST, port), timeout=60)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._value_bytes = value_bytes
        self._value = bytearray(value_bytes)

    def set(self, number: int) -> bool:
        """False if the server refuses for want of memory, as memcached may."""
        start = self._start(number)
        value = memoryview(NOISE)[start : start + self._value_bytes]
        head = b"set %s 0 0 %d\r\n" % (self._key(number), self._value_bytes)
        self._socket.sendall(b"".join((head, value, b"\r\n")))
        line = self._replies.readline()
        if line != b"STORED\r\n" and b"out of memory" not in line:
            raise Failure(f"a set was answered with {line!r}")
        return line == b"STORED\r\n"

    def get(self, number: int) -> bool:
        """False on a miss. A wrong value ends the run."""
        self._socket.sendall(b"get %s\r\n" % self._key(number))
        line = self._replies.readline()
        if line == b"END\r\n" or b"out of memory" in line:
            return False
        if line != b"VALUE %s 0 %d\r\n" % (self._key(number), self._value_bytes):
            raise Failure(f"a get was answered with {line!r}")
        self._replies.readinto(self._value)
        is_whole = self._replies.read(7) == b"\r\nEND\r\n"
        if not is_whole or not NOISE.startswith(self._value, self._start(number)):
            raise Failure(f"value {number} came back changed")
        return True

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def _key(self, number: int) -> bytes:
        return key_of(self._value_bytes, number)

    def _start(self, number: int) -> int:
        return number * 7919 % MAX_VALUE_BYTES


@dataclass(frozen=True)
class Load:
    port: int
    value_bytes: int
    connections: int = CONNECTIONS

    def write(self, numbers: Sequence[int]) -> Pass:
        return self._run(Connection.set, numbers)

    def read(self, numbers: Sequence[int]) -> Pass:
        """Reads each once, in an order that no read-ahead can follow."""
        return self._run(Connection.get, random.sample(numbers, len(numbers)))

    def ensure(self, numbers: Sequence[int]) -> Pass:
        """Writes those that are missing; these count as not having succeeded."""
        return self._run(_get_or_set, numbers)

    def _run(
        self, step: Callable[[Connection, int], bool], numbers: Sequence[int]
    ) -> Pass:
        def work(remaining: Iterator[int]) -> int:
            connection = Connection(self.port, self.value_bytes)
            try:
                return sum(step(connection, number) for number in remaining)
            finally:
                connection.close()

        start = time.monotonic()
        with ThreadPoolExecutor(self.connections) as threads:
            succeeded = sum(threads.map(work, [iter(numbers)] * self.connections))
        return Pass(len(numbers), succeeded, time.monotonic() - start)


def _get_or_set(connection: Connection, number: int) -> bool:
    if connection.get(number):
        return True
    connection.set(number)
    return False
