"""A cluster of Ringcache as processes, and single requests to a server."""

import http.client
import json
import subprocess
from collections.abc import Collection, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Optional

from harness.processes import HOST, POLL_SECONDS, Failure, Processes, free_ports

MASTERS = ("primary", "standby")
LAUNCHER = str(Path(__file__).resolve().parents[2] / "bin" / "ringcache")

Settings = Mapping[str, str]


class Unavailable(Failure):
    """An answer of 503."""


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: str = ""

    def send(self, port: int) -> tuple[int, str]:
        with closing(http.client.HTTPConnection(HOST, port, timeout=30)) as connection:
            connection.request(self.method, self.path, self.body.encode() or None)
            response = connection.getresponse()
            return response.status, response.read().decode(errors="replace")

    def expect_ok(self, port: int) -> str:
        status, text = self.send(port)
        if status != 200:
            kind = Unavailable if status == 503 else Failure
            raise kind(f"{self.method} {self.path} answered {status}: {text}")
        return text


@dataclass(frozen=True)
class Cluster:
    """Two masters, named primary and standby, and nodes named aux1, aux2 and so on.

    The ports are their HTTP ports, and as "redis" and "memcached" the primary's
    REDIS_PORT and MEMCACHED_PORT. A process's own settings override all others.
    """

    processes: Processes
    ports: Mapping[str, int]
    settings: Settings
    own_settings: Mapping[str, Settings]

    @property
    def nodes(self) -> list[str]:
        return [name for name in self.ports if name.startswith("aux")]

    @property
    def master_ports(self) -> list[int]:
        return [self.ports[name] for name in MASTERS]

    @staticmethod
    def launch(
        processes: Processes,
        nodes: int,
        settings: Settings,
        own_settings: Optional[Mapping[str, Settings]] = None,
    ) -> "Cluster":
        """Starts every process, and returns once the cluster is healthy."""
        build()
        names = [f"aux{n + 1}" for n in range(nodes)] + list(MASTERS)
        ports = dict(zip([*names, "redis", "memcached"], free_ports(len(names) + 2)))
        cluster = Cluster(processes, ports, settings, own_settings or {})
        for name in names:
            cluster.start(name)
        cluster.await_healthy_on(cluster.nodes)
        return cluster

    def start(self, name: str) -> None:
        """Starts one process, or starts it again with the same port and data."""
        settings = {**self.settings, "PORT": str(self.ports[name])}
        own = self.own_settings.get(name, {})
        if name.startswith("aux"):
            settings["ID"] = name
            self.processes.start(name, [LAUNCHER, "aux"], {**settings, **own})
            return
        nodes = [self._address(node) for node in self.nodes]
        settings |= {
            "ROLE": name,
            "PRIMARY_MASTER": self._address("primary"),
            "STANDBY_SERVER": self._address("standby"),
            "AUX_SERVERS": ",".join(nodes),
        }
        if name == "primary":
            settings["REDIS_PORT"] = str(self.ports["redis"])
            settings["MEMCACHED_PORT"] = str(self.ports["memcached"])
        self.processes.start(name, [LAUNCHER, "master"], {**settings, **own})

    def with_spare(self, name: str, own: Optional[Settings] = None) -> "Cluster":
        """Starts one more process. A node waits until it is told to join."""
        (port,) = free_ports(1)
        cluster = replace(
            self,
            ports={**self.ports, name: port},
            own_settings={**self.own_settings, name: own or {}},
        )
        cluster.start(name)
        cluster.await_alive(name)
        return cluster

    def await_alive(self, *names: str) -> None:
        """Asks /health: a node that no master probes is not ready for five seconds."""
        health = Request("GET", "/health")
        self.processes.wait_until(
            f"there is an answer from {', '.join(names)}",
            lambda: all(health.send(self.ports[name])[0] == 200 for name in names),
        )

    def join(self, node: str) -> None:
        request = Request("POST", "/nodes", json.dumps({"addr": self._address(node)}))
        request.expect_ok(self.ports["primary"])

    def remove(self, node: str) -> None:
        request = Request("DELETE", f"/nodes/{self._address(node)}")
        request.expect_ok(self.ports["primary"])

    def purge(self, prefix: str) -> None:
        request = Request("POST", "/purge", json.dumps({"prefix": prefix}))
        request.expect_ok(self.ports["primary"])

    def get(self, name: str, path: str) -> dict[str, Any]:
        """The JSON object that a process answers with."""
        return dict(json.loads(Request("GET", path).expect_ok(self.ports[name])))

    def role(self, master: str) -> str:
        return str(self.get(master, "/role")["role"])

    def master_in_role(self, role: str) -> str:
        """A master's name is the role that it started in, which a failover changes."""
        return MASTERS[0] if self.role(MASTERS[0]) == role else MASTERS[1]

    def standing(self, node: str) -> tuple[str, float]:
        """Its state and progress. The state is empty while it is not listed."""
        for line in self.get("primary", "/cluster")["nodes"]:
            if line["id"] == node:
                return line["state"], line["progress"]
        return "", 0

    def is_up(self, node: str) -> bool:
        return self.standing(node)[0] == "up"

    def is_healthy_on(self, nodes: Collection[str]) -> bool:
        answers = [Request("GET", "/cluster").send(port) for port in self.master_ports]
        # A master listens a moment before it can report.
        if any(answer[0] != 200 for answer in answers):
            return False
        reports = [json.loads(answer[1]) for answer in answers]
        return sorted(it["role"] for it in reports) == list(MASTERS) and all(
            report["status"] == "healthy"
            and report["epoch"] == reports[0]["epoch"]
            and {it["id"] for it in report["nodes"] if it["state"] == "up"} == {*nodes}
            for report in reports
        )

    def await_healthy_on(
        self, nodes: Collection[str], poll_seconds: float = POLL_SECONDS
    ) -> None:
        what = f"the cluster is healthy on {', '.join(sorted(nodes))}"
        self.processes.wait_until(
            what, lambda: self.is_healthy_on(nodes), poll_seconds=poll_seconds
        )

    def metric(self, process: str, name: str) -> float:
        """The sum over its labels."""
        text = Request("GET", "/metrics").expect_ok(self.ports[process])
        lines = [
            it for it in text.splitlines() if it.startswith((f"{name} ", name + "{"))
        ]
        if not lines:
            raise Failure(f"{process} has no metric {name}")
        return sum(float(line.split()[-1]) for line in lines)

    def _address(self, name: str) -> str:
        return f"{HOST}:{self.ports[name]}"


def build() -> None:
    """Has the launcher make its jar and class archive, so that no start includes it."""
    if subprocess.run(
        [LAUNCHER, "dev", "--version"], stdout=subprocess.PIPE
    ).returncode:
        raise Failure("bin/ringcache cannot run")
