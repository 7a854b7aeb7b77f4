package io.ringcache.cli.settings;

import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.cli.settings.MasterOptions.Identity;
import io.ringcache.common.settings.Address;
import io.ringcache.master.MasterSettings;
import io.ringcache.master.protocol.ProtocolSettings;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The settings of a whole cluster in one process. Only the primary has chosen ports. */
public record DevOptions(SettingValues given, Machine machine) {
  private static final int NODES = 3;
  private static final Setting<Integer> PORT = CommonOptions.port("8080");
  private static final ProtocolOptions PROTOCOLS = ProtocolOptions.withDefaults("6379", "11211");

  public static final List<Setting<?>> ALL =
      CommonOptions.with(
          List.of(PORT, PROTOCOLS.redis(), PROTOCOLS.memcached()),
          List.of(NodeOptions.DATA_DIR, NodeOptions.MAX_MEMORY, NodeOptions.LRU_CAPACITY),
          List.of(NodeOptions.EVICTION, NodeOptions.SNAPSHOT_INTERVAL),
          DiskOptions.ALL,
          List.of(NodeOptions.REBALANCE_RATE),
          MasterOptions.CLUSTER_WIDE);

  public List<NodeSettings> nodes() {
    return IntStream.rangeClosed(1, NODES).mapToObj(number -> node("aux" + number)).toList();
  }

  /** It names no peer, and takes as its peer the master that probes it. */
  public MasterSettings primary(List<Address> nodes) {
    return MasterOptions.read(
        given,
        new Identity(given.get(PORT), PROTOCOLS.read(given), advertised(), "", true, null),
        nodes,
        null);
  }

  public MasterSettings standby(List<Address> nodes, Address primary) {
    return MasterOptions.read(
        given,
        new Identity(0, ProtocolSettings.NONE, advertised(), "", false, primary),
        nodes,
        null);
  }

  /** Its parts reach each other on loopback, also when they listen on every address. */
  private @Nullable Address advertised() {
    return CommonOptions.bound(given).isAnyLocalAddress() ? new Address("127.0.0.1", 0) : null;
  }

  /** All stop together, so a node has no master to leave through and nobody to hand over to. */
  private NodeSettings node(String id) {
    return new NodeSettings(
        id,
        given.get(CommonOptions.BIND),
        0,
        0,
        advertised(),
        "",
        List.of(),
        NodeOptions.maxMemory(given, machine, NODES),
        NodeOptions.maxEntries(given),
        NodeOptions.eviction(given),
        given.get(NodeOptions.DATA_DIR),
        given.get(NodeOptions.SNAPSHOT_INTERVAL),
        given.get(NodeOptions.REBALANCE_RATE),
        Duration.ZERO,
        SecurityOptions.read(given),
        DiskOptions.read(given));
  }
}
