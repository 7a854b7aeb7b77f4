package io.ringcache.cli.settings;

import static io.ringcache.cli.settings.CommonOptions.ADVERTISE_ADDR;
import static io.ringcache.cli.settings.CommonOptions.BIND;
import static io.ringcache.cli.settings.CommonOptions.ZONE;

import io.ringcache.common.entry.Entry;
import io.ringcache.common.settings.Address;
import io.ringcache.master.MasterSettings;
import io.ringcache.master.control.discovery.DiscoverySettings;
import io.ringcache.master.control.discovery.DiscoverySource;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.protocol.ProtocolSettings;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings of a master. */
public final class MasterOptions {
  private static final Setting<Integer> PORT = CommonOptions.port("8000");
  private static final ProtocolOptions PROTOCOLS = ProtocolOptions.withDefaults("off", "off");
  private static final Setting<String> ROLE =
      new Setting<>(
          "ROLE",
          "primary",
          ValueParsers.word("primary", "standby"),
          "primary or standby, at first start.");
  private static final Setting<Address> STANDBY_SERVER =
      new Setting<>("STANDBY_SERVER", Address::parse, "host:port of the standby.");
  private static final Setting<Address> PRIMARY_MASTER =
      new Setting<>("PRIMARY_MASTER", Address::parse, "host:port of the primary.");
  private static final Setting<List<Address>> AUX_SERVERS =
      new Setting<>(
          "AUX_SERVERS", ValueParsers::addresses, "host:port of each node, with commas between.");

  private static final Setting<DiscoverySource> DISCOVERY =
      new Setting<>(
          "DISCOVERY",
          DiscoverySource::parse,
          "Where nodes are listed: dns:NAME:PORT, srv:NAME or an http(s) URL.");
  private static final Setting<Duration> DISCOVERY_INTERVAL =
      new Setting<>(
          "DISCOVERY_INTERVAL",
          "15s",
          ValueParsers.time("10ms", "1d"),
          "Time between looks at DISCOVERY.");
  private static final Setting<Address> DISCOVERY_DNS_SERVER =
      new Setting<>(
          "DISCOVERY_DNS_SERVER",
          ValueParsers.address(53),
          "host or host:port to ask. Default: those of resolv.conf.");

  private static final Setting<Integer> REPLICATION_FACTOR =
      new Setting<>("REPLICATION_FACTOR", "2", ValueParsers.integer(1, 16), "Copies of each key.");
  private static final Setting<Integer> VIRTUAL_NODES =
      new Setting<>(
          "VIRTUAL_NODES", "1024", ValueParsers.integer(1, 8192), "Ring points for each node.");
  private static final Setting<Duration> HEALTH_INTERVAL =
      new Setting<>(
          "HEALTH_INTERVAL", "1s", ValueParsers.time("10ms", "1h"), "Time between probes.");
  private static final Setting<Duration> REPLACE_AFTER =
      new Setting<>(
          "REPLACE_AFTER",
          "30s",
          ValueParsers.time("0", "365d"),
          "How long a node is down before its copies are remade.");
  private static final Setting<String> WITHOUT_QUORUM =
      new Setting<>(
          "WITHOUT_QUORUM",
          "refuse",
          ValueParsers.word("refuse", "serve"),
          "refuse, or serve and risk stale reads.");
  private static final Setting<Long> MAX_VALUE_SIZE =
      new Setting<>(
          "MAX_VALUE_SIZE",
          "8m",
          ValueParsers.size("1", (Entry.MAX_VALUE_BYTES >> 20) + "m"),
          "Largest value.");

  private static final Setting<Integer> HOT_KEY_RATE =
      new Setting<>(
          "HOT_KEY_RATE",
          "100",
          ValueParsers.integer(0, 1_000_000_000),
          "Reads a second from which a master keeps a copy of a key; 0 for never.");

  private static final Setting<String> COMPRESSION =
      new Setting<>(
          "COMPRESSION",
          "on",
          ValueParsers.word("on", "off"),
          "on or off: whether values of 1 KiB and more are stored compressed.");

  /** Those that {@code dev} takes too. */
  static final List<Setting<?>> CLUSTER_WIDE =
      List.of(
          REPLICATION_FACTOR,
          CommonOptions.SPARE_COPIES,
          VIRTUAL_NODES,
          HEALTH_INTERVAL,
          REPLACE_AFTER,
          WITHOUT_QUORUM,
          OriginOptions.ORIGINS,
          OriginOptions.TIMEOUT,
          OriginOptions.MAX_FETCHES,
          OriginOptions.DEFAULT_TTL,
          OriginOptions.TRACE,
          HOT_KEY_RATE,
          COMPRESSION,
          MAX_VALUE_SIZE);

  public static final List<Setting<?>> ALL =
      CommonOptions.with(
          List.of(PORT, PROTOCOLS.redis(), PROTOCOLS.memcached(), ADVERTISE_ADDR, ZONE),
          List.of(ROLE, STANDBY_SERVER, PRIMARY_MASTER),
          List.of(AUX_SERVERS, DISCOVERY, DISCOVERY_INTERVAL, DISCOVERY_DNS_SERVER),
          CLUSTER_WIDE,
          List.of(DiskOptions.DISK_CAPACITY.unused()));

  /** The part of a master's settings that differs between the masters of one cluster. */
  record Identity(
      int port,
      ProtocolSettings protocols,
      @Nullable Address advertised,
      String zone,
      boolean prefersPrimary,
      @Nullable Address peer) {}

  private MasterOptions() {}

  public static MasterSettings read(SettingValues given) {
    boolean prefersPrimary = given.get(ROLE).equals("primary");
    Address advertised =
        CommonOptions.advertised(given, given.get(PORT), () -> Machine.detect().hostName());
    Identity identity =
        new Identity(
            given.get(PORT),
            PROTOCOLS.read(given),
            advertised,
            given.get(ZONE),
            prefersPrimary,
            peer(given, prefersPrimary, advertised));
    return read(given, identity, given.get(AUX_SERVERS), discovery(given));
  }

  static MasterSettings read(
      SettingValues given,
      Identity identity,
      List<Address> nodes,
      @Nullable DiscoverySettings discovery) {
    return new MasterSettings(
        given.get(BIND),
        identity.port(),
        identity.advertised(),
        new MembershipSettings(
            identity.zone(),
            identity.prefersPrimary(),
            identity.peer(),
            nodes,
            given.get(REPLICATION_FACTOR),
            given.get(VIRTUAL_NODES),
            given.get(HEALTH_INTERVAL),
            given.get(REPLACE_AFTER),
            given.get(WITHOUT_QUORUM).equals("serve")),
        given.get(MAX_VALUE_SIZE).intValue(),
        given.get(HOT_KEY_RATE),
        given.get(COMPRESSION).equals("on"),
        CommonOptions.spareCopiesYield(given),
        identity.protocols(),
        discovery,
        OriginOptions.read(given),
        SecurityOptions.read(given));
  }

  private static @Nullable DiscoverySettings discovery(SettingValues given) {
    Duration interval = given.get(DISCOVERY_INTERVAL);
    Address dnsServer = given.find(DISCOVERY_DNS_SERVER).orElse(null);
    return given
        .find(DISCOVERY)
        .map(source -> new DiscoverySettings(source, interval, dnsServer))
        .orElse(null);
  }

  /** Both masters may be given both addresses; each then takes that of the other role. */
  private static @Nullable Address peer(
      SettingValues given, boolean prefersPrimary, @Nullable Address advertised) {
    Setting<Address> ownRole = prefersPrimary ? PRIMARY_MASTER : STANDBY_SERVER;
    Setting<Address> otherRole = prefersPrimary ? STANDBY_SERVER : PRIMARY_MASTER;
    Optional<Address> fallback = given.find(ownRole);
    Optional<Address> preferred = given.find(otherRole);
    Address peer = preferred.or(() -> fallback).orElse(null);
    Address self =
        Objects.requireNonNullElse(advertised, new Address(given.get(BIND), given.get(PORT)));
    if (self.equals(peer)) {
      throw new BadSettingException(
          preferred.isPresent() ? otherRole : ownRole,
          peer + " is this master; name the other one");
    }
    return peer;
  }
}
