package io.ringcache.master.protocol.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.ProtocolMetrics;
import io.ringcache.master.protocol.tcp.ProtocolServer;
import java.util.List;

/** The commands about the server as a whole. */
final class MemcachedServerCommands {
  /** The memcached whose commands these are. Clients choose by it what they may send. */
  private static final String VERSION = "1.6.18";

  private static final CommandReply OK = CommandReply.line("OK");

  private final Backend backend;
  private final ProtocolMetrics metrics;

  MemcachedServerCommands(Backend backend, ProtocolMetrics metrics) {
    this.backend = backend;
    this.metrics = metrics;
  }

  static Command version(String name, List<Bytes> arguments) {
    return Command.answering(name, CommandReply.line("VERSION " + VERSION));
  }

  static Command verbosity(String name, List<Bytes> arguments) {
    if (arguments.size() != 1) {
      throw MemcachedWords.unknown();
    }
    return Command.answering(name, OK);
  }

  static Command flush(String name, List<Bytes> arguments) {
    if (arguments.size() > 1) {
      throw MemcachedWords.unknown();
    }
    if (!arguments.isEmpty() && RetrievalCommands.exptime(arguments.get(0)) > 0) {
      throw new BadCommandException("Ringcache does not support flush_all with a delay");
    }
    return Command.onKeyspace(name, call -> call.keyspace().flush().thenApply(done -> OK));
  }

  Command stats(String name, List<Bytes> arguments) {
    List<String> stats =
        switch (arguments.isEmpty() ? "general" : MemcachedWords.text(arguments.get(0))) {
          case "general" -> general();
          case "settings" ->
              List.of(
                  "maxconns " + ProtocolServer.maxConnections(),
                  "item_size_max " + backend.maxValueBytes());
          case "items", "slabs", "sizes" -> List.of();
          default -> throw MemcachedWords.unknown();
        };
    return Command.answering(
        name,
        out -> {
          stats.forEach(stat -> out.ascii("STAT ").ascii(stat).endLine());
          out.ascii("END").endLine();
        });
  }

  private List<String> general() {
    return List.of(
        "pid " + ProcessHandle.current().pid(),
        "uptime " + metrics.uptimeSeconds(),
        "time " + backend.cache().nowMillis() / 1000,
        "version " + VERSION,
        "curr_connections " + metrics.connectionCount(),
        "cmd_get " + (metrics.hitCount() + metrics.missCount()),
        "get_hits " + metrics.hitCount(),
        "get_misses " + metrics.missCount());
  }
}
