package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.ProtocolMetrics;
import io.ringcache.master.protocol.tcp.ProtocolServer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The commands by which clients and tools find out what they are talking to. */
final class RedisServerCommands {
  private final ProtocolMetrics metrics;
  private final Map<String, RedisCommandSpec> served;
  private final Map<String, String> config;

  RedisServerCommands(
      ProtocolMetrics metrics, Map<String, RedisCommandSpec> served, int maxValueBytes) {
    this.metrics = metrics;
    this.served = served;
    this.config =
        new TreeMap<>(
            Map.of(
                "appendonly", "no",
                "databases", "1",
                "maxclients", Integer.toString(ProtocolServer.maxConnections()),
                "maxmemory-policy", "allkeys-lru",
                "proto-max-bulk-len", Integer.toString(maxValueBytes),
                "save", "",
                "timeout", "0"));
  }

  List<RedisCommandSpec> specs() {
    return List.of(
        new RedisCommandSpec("info", -1, KeyPositions.NONE, this::info),
        new RedisCommandSpec("command", -1, KeyPositions.NONE, this::command),
        new RedisCommandSpec("config", -2, KeyPositions.NONE, this::config));
  }

  private Command info(RedisArguments arguments) {
    List<String> asked = arguments.rest().stream().map(RedisArguments::keyword).toList();
    boolean all =
        asked.isEmpty() || !Collections.disjoint(asked, List.of("all", "default", "everything"));
    String text =
        sections().stream()
            .filter(lines -> all || asked.contains(lines.get(0).toLowerCase(Locale.ROOT)))
            .map(lines -> "# " + String.join("\r\n", lines) + "\r\n")
            .collect(Collectors.joining("\r\n"));
    return arguments.answer(arguments.resp().text(text));
  }

  /** Each is a title, then its lines. */
  private List<List<String>> sections() {
    return List.of(
        List.of(
            "Server",
            "redis_version:" + RedisProtocol.VERSION,
            "server_name:ringcache",
            "redis_mode:standalone",
            "process_id:" + ProcessHandle.current().pid(),
            "uptime_in_seconds:" + metrics.uptimeSeconds()),
        List.of("Clients", "connected_clients:" + metrics.connectionCount()),
        List.of("Persistence", "loading:0"),
        List.of(
            "Stats",
            "total_commands_processed:" + metrics.commandCount(),
            "keyspace_hits:" + metrics.hitCount(),
            "keyspace_misses:" + metrics.missCount()),
        List.of("Replication", "role:master", "connected_slaves:0"),
        List.of("Cluster", "cluster_enabled:0"));
  }

  private Command command(RedisArguments arguments) {
    Resp resp = arguments.resp();
    Bytes subcommand = arguments.hasNext() ? arguments.next() : Bytes.utf8("info");
    List<String> names =
        arguments.hasNext()
            ? arguments.rest().stream().map(RedisArguments::keyword).toList()
            : served.keySet().stream().sorted().toList();
    return arguments.answer(
        switch (RedisArguments.keyword(subcommand)) {
          case "count" -> Resp.integer(served.size());
          case "list" -> Resp.array(served.keySet().stream().sorted().map(Resp::bulk).toList());
          case "docs" -> resp.map(List.of());
          case "info" ->
              Resp.array(
                  names.stream()
                      .map(served::get)
                      .map(spec -> spec == null ? resp.nil() : spec.describe())
                      .toList());
          default -> throw RedisSession.unknownSubcommand("COMMAND", subcommand);
        });
  }

  private Command config(RedisArguments arguments) {
    Bytes subcommand = arguments.next();
    if (!RedisArguments.keyword(subcommand).equals("get")) {
      throw RedisSession.unknownSubcommand("CONFIG", subcommand);
    }
    if (!arguments.hasNext()) {
      throw RedisArguments.wrongCount("config|get");
    }
    List<KeyPattern> patterns =
        arguments.rest().stream()
            .map(it -> new KeyPattern(Bytes.utf8(RedisArguments.keyword(it))))
            .toList();
    List<CommandReply> found = new ArrayList<>();
    config.forEach(
        (name, value) -> {
          if (patterns.stream().anyMatch(pattern -> pattern.test(Bytes.utf8(name)))) {
            Collections.addAll(found, Resp.bulk(name), Resp.bulk(value));
          }
        });
    return arguments.answer(arguments.resp().map(found));
  }
}
