"""The servers that Ringcache is measured beside. Each start returns a loopback port."""

import getpass
import json
from collections.abc import Sequence

from harness.processes import HOST, Processes, free_ports, listens
from harness.resp import ask_redis
from harness.servers import Request

NUTCRACKER_POOL = """\
pool:
  listen: {host}:{port}
  redis: {is_redis}
  hash: fnv1a_64
  distribution: ketama
  preconnect: true
  server_connections: {connections}
  servers:
{servers}
"""


def start_redis(processes: Processes, name: str = "redis", *options: str) -> int:
    """It saves nothing."""
    (port,) = free_ports(1)
    command = ["redis-server", "--bind", HOST, "--port", str(port), "--save", ""]
    return _start(processes, name, [*command, *options], port)


def start_memcached(
    processes: Processes, mebibytes: int, name: str = "memcached", *options: str
) -> int:
    (port,) = free_ports(1)
    command = ["memcached", "-l", HOST, "-p", str(port), "-u", getpass.getuser()]
    return _start(processes, name, [*command, "-m", str(mebibytes), *options], port)


def start_twemproxy(
    processes: Processes,
    behind: Sequence[int],
    is_redis: bool = True,
    for_large_values: bool = False,
) -> int:
    port, stats_port = free_ports(2)
    config = processes.folder / f"nutcracker-{port}.yml"
    config.write_text(
        NUTCRACKER_POOL.format(
            host=HOST,
            port=port,
            connections=8 if for_large_values else 1,
            is_redis=json.dumps(is_redis),
            servers="\n".join(f"   - {HOST}:{each}:1" for each in behind),
        )
    )
    command = ["nutcracker", "-c", str(config), "-a", HOST, "-s", str(stats_port)]
    command += ["-m", "524288"] if for_large_values else []
    return _start(processes, f"nutcracker-{port}", command, port)


def start_sharded_redis(processes: Processes) -> int:
    """twemproxy in front of three Redis servers."""
    shards = [start_redis(processes, f"redis-{n}") for n in range(3)]
    return start_twemproxy(processes, shards)


def start_replicated_redis(processes: Processes) -> int:
    """The same with a replica for each, so two copies. No write waits for a replica."""
    shards = [_start_redis_pair(processes, f"redis-pair-{n}") for n in range(3)]
    return start_twemproxy(processes, shards)


def _start_redis_pair(processes: Processes, name: str) -> int:
    port = start_redis(processes, name, "--repl-diskless-sync-delay", "0")
    options = ["--replicaof", HOST, str(port), "--dbfilename", f"{name}.rdb"]
    replica = start_redis(processes, f"{name}-replica", *options)
    processes.wait_until(
        f"{name} has its replica", lambda: "connected" in ask_redis(replica, "ROLE")
    )
    return port


def start_webdis(processes: Processes) -> int:
    """webdis with two threads, in front of one Redis."""
    redis_port = start_redis(processes, "redis-of-webdis")
    (port,) = free_ports(1)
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


def start_varnish(processes: Processes, origin_port: int, name: str) -> int:
    (port,) = free_ports(1)
    command = ["varnishd", "-F", "-j", "none", "-T", "none", "-s", "malloc,256m"]
    command += ["-a", f"{HOST}:{port}", "-b", f"{HOST}:{origin_port}"]
    return _start(processes, name, [*command, "-n", str(processes.folder / name)], port)


def _start(processes: Processes, name: str, command: Sequence[str], port: int) -> int:
    processes.start(name, command, {})
    processes.wait_until(f"{name} listens", lambda: listens(port))
    return port
