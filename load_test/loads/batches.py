"""Writes and reads back many numbered entries, pipelined on one connection."""

import socket
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from harness.processes import HOST, Failure

# The keys are those of redis-benchmark, 16 bytes long. A value is its key's number.
KEY = b"key:%012d"
VALUE = b"%0100d"


@dataclass(frozen=True)
class Dialect:
    """The bytes that pass for an entry, given its number. Its ttl is a day."""

    write: Callable[[int], bytes]
    written: Callable[[int], bytes]
    read: Callable[[int], bytes]
    found: Callable[[int], bytes]


REDIS = Dialect(
    lambda n: b"*4\r\n$5\r\nSETEX\r\n$16\r\n%s\r\n$5\r\n86400\r\n$100\r\n%s\r\n"
    % (KEY % n, VALUE % n),
    lambda n: b"+OK\r\n",
    lambda n: b"*2\r\n$3\r\nGET\r\n$16\r\n%s\r\n" % (KEY % n),
    lambda n: b"$100\r\n%s\r\n" % (VALUE % n),
)
MEMCACHED = Dialect(
    lambda n: b"set %s 0 86400 100\r\n%s\r\n" % (KEY % n, VALUE % n),
    lambda n: b"STORED\r\n",
    lambda n: b"get %s\r\n" % (KEY % n),
    lambda n: b"VALUE %s 0 100\r\n%s\r\nEND\r\n" % (KEY % n, VALUE % n),
)


@dataclass(frozen=True)
class Entries:
    port: int
    dialect: Dialect
    count: int
    batch: int = 1000

    def write(self) -> None:
        self._expect(self.dialect.write, self.dialect.written)

    def require_held(self) -> None:
        self._expect(self.dialect.read, self.dialect.found)

    def count_overwritten(self) -> int:
        """How many have another value of the same size. A miss fails the run."""
        answers = self._converse(self.dialect.read, self.dialect.found)
        return sum(
            got != expected
            for batch, expected_batch in answers
            for got, expected in zip(batch.splitlines(), expected_batch.splitlines())
        )

    def _expect(
        self, ask: Callable[[int], bytes], answer: Callable[[int], bytes]
    ) -> None:
        for got, expected in self._converse(ask, answer):
            if got != expected:
                raise self._wrong(got, expected)

    def _converse(
        self, ask: Callable[[int], bytes], answer: Callable[[int], bytes]
    ) -> Iterator[tuple[bytes, bytes]]:
        """For each batch, the answers and as many bytes of expected ones."""
        with socket.create_connection((HOST, self.port), timeout=30) as connection:
            for start in range(0, self.count, self.batch):
                numbers = range(start, min(start + self.batch, self.count))
                connection.sendall(b"".join(map(ask, numbers)))
                expected = b"".join(map(answer, numbers))
                got = _receive(connection, len(expected))
                if len(got) < len(expected):
                    raise self._wrong(got, expected)
                yield got, expected

    def _wrong(self, got: bytes, expected: bytes) -> Failure:
        lines = zip([*got.splitlines(), b""], expected.splitlines())
        line, right = next((pair for pair in lines if pair[0] != pair[1]), (b"", b""))
        return Failure(f"port {self.port} answered {line!r} in place of {right!r}")


def _receive(connection: socket.socket, size: int) -> bytes:
    """Returns less if the rest does not come, as after a miss."""
    got = b""
    try:
        while len(got) < size and (more := connection.recv(size - len(got))):
            got += more
    except socket.timeout:
        pass
    return got
