"""Reads over the memcached text protocol, from one thread that parses no value."""

import itertools
import select
import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from harness.processes import HOST, Failure
from harness.rounds import Pass

END = b"END\r\n"
TAIL_BYTES = 512
BUFFER_BYTES = 1 << 20
TIMEOUT_SECONDS = 60


@dataclass
class _Client:
    connection: socket.socket
    received: int = 0
    tail: bytes = b""


@dataclass(frozen=True)
class Reads:
    """Each client has one request under way. A reply is judged by its last line and
    its length: one shorter than `whole_bytes` had a miss.

    A miss or a refusal fails the run, unless it is allowed. Then it only does not
    count as a success.
    """

    port: int
    requests: Sequence[bytes]
    whole_bytes: int
    clients: int
    may_miss: bool = False
    may_refuse: bool = False

    def run(self, seconds: int) -> Pass:
        """Every client asks at least once, and waits for its last reply."""
        requests = itertools.cycle(self.requests)
        buffer = memoryview(bytearray(BUFFER_BYTES))
        asked = succeeded = 0
        with ExitStack() as opened:
            poll = opened.enter_context(select.epoll())
            waiting: dict[int, _Client] = {}
            for _ in range(self.clients):
                connection = socket.create_connection((HOST, self.port))
                poll.register(opened.enter_context(connection), select.EPOLLIN)
                waiting[connection.fileno()] = _Client(connection)
            start = time.monotonic()
            for client in waiting.values():
                client.connection.sendall(next(requests))
            while waiting:
                ready = poll.poll(TIMEOUT_SECONDS)
                if not ready:
                    raise Failure(f"port {self.port} left a read unanswered")
                for descriptor, _ in ready:
                    client = waiting[descriptor]
                    is_open = _receive(client, buffer)
                    if is_open and not _has_ended(client.tail):
                        continue
                    asked += 1
                    succeeded += self._is_whole(client)
                    if is_open and time.monotonic() < start + seconds:
                        client.received, client.tail = 0, b""
                        client.connection.sendall(next(requests))
                    else:
                        poll.unregister(descriptor)
                        del waiting[descriptor]
        return Pass(asked, succeeded, time.monotonic() - start)

    def _is_whole(self, client: _Client) -> bool:
        is_refused = not client.tail.endswith(END)
        if not is_refused and client.received >= self.whole_bytes:
            return True
        if self.may_refuse if is_refused else self.may_miss:
            return False
        what = f"a reply that ended in {client.tail[-200:]!r}"
        raise Failure(f"port {self.port} gave {what if is_refused else 'a miss'}")


def _receive(client: _Client, buffer: memoryview) -> bool:
    """False if the server has closed the connection."""
    try:
        size = client.connection.recv_into(buffer)
    except ConnectionResetError:
        return False
    client.received += size
    client.tail = client.tail[-TAIL_BYTES:] + buffer[max(0, size - TAIL_BYTES) : size]
    return size > 0


def _has_ended(tail: bytes) -> bool:
    return tail.endswith(END) or (tail.endswith(b"\r\n") and b"ERROR" in tail)
