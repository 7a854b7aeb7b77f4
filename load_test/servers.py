"""Ringcache and its peer as processes, and single requests to them."""

import http.client
import json
import subprocess
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from processes import Failure, Processes, free_ports

HOST = "127.0.0.1"
LAUNCHER = str(Path(__file__).resolve().parent.parent / "bin" / "ringcache")


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: str = ""

    def send(self, port: int) -> tuple[int, str]:
        with closing(http.client.HTTPConnection(HOST, port, timeout=30)) as connection:
            connection.request(self.method, self.path, self.body.encode() or None)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def expect_ok(self, port: int) -> str:
        status, text = self.send(port)
        if status != 200:
            raise Failure(f"{self.method} {self.path} answered {status}: {text}")
        return text


@dataclass(frozen=True)
class Cluster:
    """Two masters, named primary and standby, and nodes named aux1, aux2 and so on.

    The ports are their HTTP ports, and as "redis" and "memcached" the primary's
    REDIS_PORT and MEMCACHED_PORT.
    """

    processes: Processes
    ports: Mapping[str, int]
    settings: Mapping[str, str]

    @staticmethod
    def launch(
        processes: Processes, nodes: int, settings: Mapping[str, str]
    ) -> "Cluster":
        """Starts every process, and returns once the cluster is healthy."""
        if subprocess.run([LAUNCHER, "--version"], stdout=subprocess.PIPE).returncode:
            raise Failure("bin/ringcache cannot run")
        names = [f"aux{n + 1}" for n in range(nodes)] + ["primary", "standby"]
        ports = dict(zip([*names, "redis", "memcached"], free_ports(len(names) + 2)))
        cluster = Cluster(processes, ports, settings)
        for name in names:
            cluster.start(name)
        processes.wait_until("the cluster is healthy", cluster.is_healthy)
        return cluster

    def start(self, name: str) -> None:
        """Starts one process, or starts it again with the same port and data."""
        settings = {**self.settings, "PORT": str(self.ports[name])}
        if name.startswith("aux"):
            self.processes.start(name, [LAUNCHER, "aux"], {**settings, "ID": name})
            return
        nodes = [self._address(node) for node in self.ports if node.startswith("aux")]
        settings |= {
            "ROLE": name,
            "PRIMARY_MASTER": self._address("primary"),
            "STANDBY_SERVER": self._address("standby"),
            "AUX_SERVERS": ",".join(nodes),
        }
        if name == "primary":
            settings["REDIS_PORT"] = str(self.ports["redis"])
            settings["MEMCACHED_PORT"] = str(self.ports["memcached"])
        self.processes.start(name, [LAUNCHER, "master"], settings)

    def is_healthy(self) -> bool:
        for master in ("primary", "standby"):
            status, text = Request("GET", "/cluster").send(self.ports[master])
            if status != 200 or json.loads(text)["status"] != "healthy":
                return False
        return True

    def _address(self, name: str) -> str:
        return f"{HOST}:{self.ports[name]}"


def start_webdis(processes: Processes) -> int:
    """Starts webdis in front of one Redis that saves nothing; returns its port."""
    redis_port, port = free_ports(2)
    redis = ["redis-server", "--bind", HOST, "--port", str(redis_port), "--save", ""]
    processes.start("redis", redis, {})
    config = processes.folder / "webdis.json"
    config.write_text(
        json.dumps(
            {
                "redis_host": HOST,
                "redis_port": redis_port,
                "http_host": HOST,
                "http_port": port,
                "threads": 2,
                "daemonize": False,
                "verbosity": 0,
                "logfile": str(processes.folder / "webdis.log"),
            }
        )
    )
    processes.start("webdis", ["webdis", str(config)], {})
    ping = Request("GET", "/PING")
    processes.wait_until("webdis reaches Redis", lambda: "PONG" in ping.send(port)[1])
    return port
