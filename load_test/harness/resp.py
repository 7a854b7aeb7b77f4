"""Single commands in the Redis protocol, each on a connection of its own."""

import socket
from typing import TextIO

from harness.processes import HOST, Failure


def tell_redis(port: int, command: str) -> str:
    """Returns a reply of one line with its mark, such as "+OK", ":7" or "-ERR"."""
    return _converse(port, command)[0]


def ask_redis(port: int, command: str) -> list[str]:
    """Returns the parts of the reply, with arrays flattened. An error fails the run."""
    parts = _converse(port, command)
    if parts and parts[0].startswith("-"):
        raise Failure(f"{command.split()[0]} answered {parts[0]}")
    return parts


def redis_info(port: int) -> dict[str, str]:
    with socket.create_connection((HOST, port), timeout=60) as connection:
        connection.sendall(b"INFO\r\n")
        with connection.makefile("rb") as replies:
            lines = replies.read(int(replies.readline()[1:])).decode().splitlines()
    return dict(line.split(":", 1) for line in lines if ":" in line)


def _converse(port: int, command: str) -> list[str]:
    with socket.create_connection((HOST, port), timeout=60) as connection:
        connection.sendall(f"{command}\r\n".encode())
        with connection.makefile() as replies:
            return _parts(replies)


def _parts(replies: TextIO) -> list[str]:
    """No string may contain a line break."""
    line = replies.readline().strip()
    if line.startswith("*"):
        return [part for _ in range(int(line[1:])) for part in _parts(replies)]
    if line.startswith("$") and line != "$-1":
        return [replies.readline().rstrip("\n")]
    return [line]
