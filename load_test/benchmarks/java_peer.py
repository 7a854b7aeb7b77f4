"""Calls a second through Java clients, beside Hazelcast with one backup."""

from functools import partial

from harness.processes import Processes, free_ports, listens, process_group
from harness.report import Rows
from harness.rounds import Plan, alternate, compared, warm_up
from harness.servers import Cluster
from loads.jvm import generator, java

COMMANDS = ("get", "set")


def start_hazelcast(processes: Processes) -> list[int]:
    ports = free_ports(3)
    for port in ports:
        member = java("io.ringcache.bench.HazelcastPeer", port, *ports)
        processes.start(f"hazelcast-{port}", member, {})
        processes.wait_until("Hazelcast listens", partial(listens, port))
    return ports


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        ports = Cluster.launch(processes, 3, {}).ports
        with (
            generator("JavaClients", "jedis", ports["redis"]) as jedis,
            generator("JavaClients", "http", ports["primary"]) as http,
            generator("JavaClients", "hazelcast", *start_hazelcast(processes)) as peer,
        ):
            clients = {"Jedis": jedis, "the `client` module": http, "Hazelcast": peer}
            for client in clients.values():
                warm_up([partial(client.rate, it) for it in COMMANDS], plan.warm_up)
            for command in COMMANDS:
                turns = {
                    name: partial(it.rate, command) for name, it in clients.items()
                }
                rates = alternate(command, turns, plan)
                for name in list(clients)[:2]:
                    ours = {**rates, "Ringcache": rates[name]}
                    yield compared(f"{command} by {name}", ours, "Hazelcast")
