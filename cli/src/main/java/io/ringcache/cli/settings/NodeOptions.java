package io.ringcache.cli.settings;

import static io.ringcache.cli.settings.CommonOptions.ADVERTISE_ADDR;
import static io.ringcache.cli.settings.CommonOptions.BIND;
import static io.ringcache.cli.settings.CommonOptions.ZONE;

import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.common.settings.Address;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** The settings of a node. */
public final class NodeOptions {
  private static final Setting<Integer> PORT = CommonOptions.port("3000");
  private static final Setting<String> ID =
      new Setting<>(
          "ID",
          ValueParsers::name,
          "Identity on the ring and on disk. Default: host name and port.");
  private static final Setting<List<Address>> MASTER_SERVER =
      new Setting<>(
          "MASTER_SERVER",
          ValueParsers::addresses,
          "host:port of each master to register with and leave through.");
  private static final Setting<Integer> LINK_PORT =
      new Setting<>(
          "LINK_PORT",
          "0",
          ValueParsers.integer(0, CommonOptions.MAX_PORT),
          "Port of the binary link; 0 takes any free one.");
  private static final Setting<Duration> HANDOFF_TIMEOUT =
      new Setting<>(
          "HANDOFF_TIMEOUT",
          "20s",
          ValueParsers.time("0", "1d"),
          "How long a stopping node may spend handing its keys over.");

  static final Setting<Long> MAX_MEMORY =
      new Setting<>(
          "MAX_MEMORY",
          ValueParsers.size("1m", "1t"),
          "Memory for a node's entries. Default: 256m, or a share of a container's limit.");
  static final Setting<Long> LRU_CAPACITY =
      new Setting<>(
          "LRU_CAPACITY",
          ValueParsers.count(1, Long.MAX_VALUE),
          "Most entries on a node. Default: no limit.");
  static final Setting<String> EVICTION =
      new Setting<>(
          "EVICTION",
          "lru",
          ValueParsers.word("lru", "s3fifo"),
          "lru or s3fifo: which entry a full node lets go.");
  static final Setting<Path> DATA_DIR =
      new Setting<>(
          "DATA_DIR", "./data", ValueParsers::path, "Folder for the logs; nodes may share it.");
  static final Setting<Duration> SNAPSHOT_INTERVAL =
      new Setting<>(
          "SNAPSHOT_INTERVAL",
          "10s",
          ValueParsers.time("0", "1d"),
          "Time between syncs of the log; 0 turns persistence off.");
  static final Setting<Long> REBALANCE_RATE =
      new Setting<>(
          "REBALANCE_RATE",
          "64m",
          ValueParsers.size("1k", "1t"),
          "Most bytes a second that a node copies.");

  public static final List<Setting<?>> ALL =
      CommonOptions.with(
          List.of(PORT, ADVERTISE_ADDR, ZONE, ID, MASTER_SERVER, LINK_PORT),
          List.of(
              MAX_MEMORY,
              LRU_CAPACITY,
              EVICTION,
              CommonOptions.SPARE_COPIES,
              DATA_DIR,
              SNAPSHOT_INTERVAL),
          DiskOptions.ALL,
          List.of(REBALANCE_RATE, HANDOFF_TIMEOUT, OriginOptions.ORIGINS.unused()));

  private NodeOptions() {}

  public static NodeSettings read(SettingValues given, Machine machine) {
    int port = given.get(PORT);
    return new NodeSettings(
        given.find(ID).orElse(machine.hostName() + "-" + port),
        given.get(BIND),
        port,
        given.get(LINK_PORT),
        CommonOptions.advertised(given, port, () -> given.find(ID).orElse(machine.hostName())),
        given.get(ZONE),
        given.get(MASTER_SERVER),
        maxMemory(given, machine, 1),
        maxEntries(given),
        eviction(given),
        given.get(DATA_DIR),
        given.get(SNAPSHOT_INTERVAL),
        given.get(REBALANCE_RATE),
        given.get(HANDOFF_TIMEOUT),
        SecurityOptions.read(given),
        DiskOptions.read(given));
  }

  static EvictionSettings eviction(SettingValues given) {
    return new EvictionSettings(
        EvictionSettings.Policy.valueOf(given.get(EVICTION).toUpperCase(Locale.ROOT)),
        CommonOptions.spareCopiesYield(given));
  }

  static long maxEntries(SettingValues given) {
    return given.find(LRU_CAPACITY).orElse(Long.MAX_VALUE);
  }

  /** The memory of each of this many nodes in one JVM. */
  static long maxMemory(SettingValues given, Machine machine, int nodes) {
    long bytes = given.find(MAX_MEMORY).orElse(machine.defaultBytesPerNode(nodes));
    long neededBytes = bytes * nodes + Machine.NETWORK_BUFFER_BYTES;
    if (neededBytes > machine.maxDirectBytes()) {
      throw new BadSettingException(
          MAX_MEMORY,
          "this JVM allows only %dm off the heap; start it with bin/ringcache, or with -XX:MaxDirectMemorySize=%dm"
              .formatted(machine.maxDirectBytes() >> 20, (neededBytes >> 20) + 1));
    }
    return bytes;
  }
}
