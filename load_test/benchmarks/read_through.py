"""Cached reads and fetches from a slow origin, beside Varnish."""

import itertools
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from harness.peers import start_varnish
from harness.processes import HOST, Failure, Processes, process_group
from harness.report import Row, Rows
from harness.rounds import Plan, alternate, compared, warm_up
from harness.servers import MASTERS, Cluster, Request
from loads.large_values import NOISE
from loads.wrk import replay_rate

URLS = 500
SIZES = {"1 KB": 1000, "100 KB": 100_000}
CALLERS = 100
ORIGIN_SECONDS = 0.2


class Origin(ThreadingHTTPServer):
    """Answers /{size}/{anything} with as many bytes that do not compress."""

    request_queue_size = 256

    def __init__(self) -> None:
        super().__init__((HOST, 0), _Page)
        self.fetched: list[str] = []


class _Page(BaseHTTPRequestHandler):
    server: Origin

    def do_GET(self) -> None:
        self.server.fetched.append(self.path)
        time.sleep(ORIGIN_SECONDS)
        size = int(self.path.split("/")[1])
        self.send_response(200)
        self.send_header("Cache-Control", "max-age=3600")
        self.send_header("Content-Length", str(size))
        self.end_headers()
        self.wfile.write(NOISE[:size])

    def log_message(self, format: str, *args: object) -> None:
        pass


@dataclass(frozen=True)
class Front:
    """Two servers in front of the origin, as a pair would be run to survive one."""

    ports: Sequence[int]
    prefix: str
    origin: Origin

    def requests(self, size: int) -> list[Request]:
        return [Request("GET", f"{self.prefix}/{size}/{n}") for n in range(URLS)]

    def fetches_for(self, requests: Sequence[Request], ports: Sequence[int]) -> int:
        before = len(self.origin.fetched)
        with ThreadPoolExecutor(CALLERS) as threads:
            list(threads.map(Request.expect_ok, requests, itertools.cycle(ports)))
        return len(self.origin.fetched) - before


@contextmanager
def _origin() -> Iterator[Origin]:
    with Origin() as origin:
        threading.Thread(target=origin.serve_forever).start()
        try:
            yield origin
        finally:
            origin.shutdown()


def _varnishes(processes: Processes, origin: Origin) -> Front:
    ports = [start_varnish(processes, origin.server_port, f"varnish-{n}") for n in "12"]
    return Front(ports, "", origin)


def rows(plan: Plan) -> Rows:
    with _origin() as origin, process_group() as processes:
        origins = {"ORIGINS": f"site=http://{HOST}:{origin.server_port}"}
        cluster = Cluster.launch(processes, 3, origins)
        fronts = {
            "Ringcache": Front(cluster.master_ports, "/origin/site", origin),
            "Varnish": _varnishes(processes, origin),
        }
        for name, size in SIZES.items():
            loads = {}
            for server, front in fronts.items():
                requests = front.requests(size)
                front.fetches_for(requests, front.ports[:1])
                loads[server] = partial(
                    replay_rate, front.ports[0], requests, processes.folder
                )
                warm_up([loads[server]], plan.warm_up if server == "Ringcache" else 1)
            before = len(origin.fetched)
            rates = alternate(name, loads, plan)
            if len(origin.fetched) > before:
                raise Failure("a cached read reached the origin")
            yield compared(f"cached reads of {name}", rates, "Varnish")

        def fetches(work: str, size: int, count: int, servers: slice) -> Row:
            counts = {
                name: it.fetches_for(
                    it.requests(size)[:count] * max(1, CALLERS // count),
                    it.ports[servers],
                )
                for name, it in fronts.items()
            }
            return {"origin fetches": work, **{k: str(v) for k, v in counts.items()}}

        yield fetches(
            f"{CALLERS} callers of a new URL, on both servers", 1, 1, slice(2)
        )
        yield fetches(
            f"{URLS} URLs that the other server has read", 1000, URLS, slice(1, 2)
        )
        for name in (*MASTERS, *cluster.nodes, "varnish-1", "varnish-2"):
            processes.stop(name)
        for name in (*cluster.nodes, *MASTERS):
            cluster.start(name)
        cluster.await_healthy_on(cluster.nodes)
        fronts["Varnish"] = _varnishes(processes, origin)
        yield fetches("the same, after everything has restarted", 1000, URLS, slice(1))
