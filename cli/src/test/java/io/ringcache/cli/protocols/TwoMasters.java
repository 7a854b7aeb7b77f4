package io.ringcache.cli.protocols;

import io.ringcache.auxiliary.Node;
import io.ringcache.cli.embedded.EmbeddedCluster;
import io.ringcache.cli.harness.Ports;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Three nodes and two masters in this JVM, with both protocols on free ports. */
final class TwoMasters implements AutoCloseable {
  final EmbeddedCluster parts;
  final Map<String, Node> nodes = new TreeMap<>();
  final Master primary;
  final Master standby;

  private final Ports ports = new Ports();
  private final Map<String, Integer> nodePorts = new HashMap<>();

  TwoMasters(Path folder, String... settings) {
    parts = new EmbeddedCluster(folder, settings);
    String listed =
        Stream.of("a", "b", "c")
            .map(id -> startNode(id).address().toString())
            .collect(Collectors.joining(",", "AUX_SERVERS=", ""));
    primary = parts.master(listed, "REDIS_PORT=0", "MEMCACHED_PORT=0");
    parts.awaitNodes(primary, "a", "b", "c");
    standby =
        parts.master(
            listed,
            "REDIS_PORT=0",
            "MEMCACHED_PORT=0",
            "ROLE=standby",
            "PRIMARY_MASTER=" + primary.address());
    awaitHealthy();
  }

  /** Starts a node, or starts it again with the same port and data. */
  Node startNode(String id) {
    Node node = parts.node(id, "PORT=" + nodePorts.computeIfAbsent(id, unused -> ports.reserve()));
    nodes.put(id, node);
    return node;
  }

  void awaitHealthy() {
    for (Master master : List.of(primary, standby)) {
      parts.awaitNodes(master, nodes.keySet().toArray(String[]::new));
    }
  }

  Address redis() {
    return primary.redisAddress().orElseThrow();
  }

  Address memcached() {
    return primary.memcachedAddress().orElseThrow();
  }

  @Override
  public void close() {
    parts.close();
    ports.close();
  }
}
