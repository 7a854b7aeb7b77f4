package io.ringcache.master.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.redis.Spec.Keys;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Door;
import io.ringcache.master.wire.DoorMetrics;
import io.ringcache.master.wire.Reply;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The commands by which clients and tools find out what they are talking to. */
final class ServerCommands {
  private final DoorMetrics metrics;
  private final Map<String, Spec> served;
  private final Map<String, String> config;

  ServerCommands(DoorMetrics metrics, Map<String, Spec> served, int maxValueBytes) {
    this.metrics = metrics;
    this.served = served;
    this.config =
        new TreeMap<>(
            Map.of(
                "appendonly", "no",
                "databases", "1",
                "maxclients", Integer.toString(Door.maxConnections()),
                "maxmemory-policy", "allkeys-lru",
                "proto-max-bulk-len", Integer.toString(maxValueBytes),
                "save", "",
                "timeout", "0"));
  }

  List<Spec> specs() {
    return List.of(
        new Spec("info", -1, Keys.NONE, this::info),
        new Spec("command", -1, Keys.NONE, this::command),
        new Spec("config", -2, Keys.NONE, this::config));
  }

  private Command info(Arguments arguments) {
    List<String> asked = arguments.rest().stream().map(Arguments::keyword).toList();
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

  private Command command(Arguments arguments) {
    Resp resp = arguments.resp();
    Bytes subcommand = arguments.hasNext() ? arguments.next() : Bytes.utf8("info");
    List<String> names =
        arguments.hasNext()
            ? arguments.rest().stream().map(Arguments::keyword).toList()
            : served.keySet().stream().sorted().toList();
    return arguments.answer(
        switch (Arguments.keyword(subcommand)) {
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

  private Command config(Arguments arguments) {
    Bytes subcommand = arguments.next();
    if (!Arguments.keyword(subcommand).equals("get")) {
      throw RedisSession.unknownSubcommand("CONFIG", subcommand);
    }
    if (!arguments.hasNext()) {
      throw Arguments.wrongCount("config|get");
    }
    List<Glob> patterns =
        arguments.rest().stream().map(it -> new Glob(Bytes.utf8(Arguments.keyword(it)))).toList();
    List<Reply> found = new ArrayList<>();
    config.forEach(
        (name, value) -> {
          if (patterns.stream().anyMatch(pattern -> pattern.test(Bytes.utf8(name)))) {
            Collections.addAll(found, Resp.bulk(name), Resp.bulk(value));
          }
        });
    return arguments.answer(arguments.resp().map(found));
  }
}
