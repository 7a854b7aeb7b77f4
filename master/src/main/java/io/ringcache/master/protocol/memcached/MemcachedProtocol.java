package io.ringcache.master.protocol.memcached;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.memcached.MemcachedCommandSpec.Noreply;
import io.ringcache.master.protocol.memcached.StorageRequest.Mode;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.ProtocolMetrics;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;

/** The memcached text protocol, classic and meta; docs/protocols.md lists the commands. */
public final class MemcachedProtocol implements Protocol {
  private final Backend backend;
  private final Map<String, MemcachedCommandSpec> served = new HashMap<>();

  public MemcachedProtocol(Backend backend, ProtocolMetrics metrics) {
    this.backend = backend;
    serve("get", Noreply.NEVER, (name, it) -> RetrievalCommands.get(name, it, false));
    serve("gets", Noreply.NEVER, (name, it) -> RetrievalCommands.get(name, it, true));
    serve("gat", Noreply.NEVER, (name, it) -> RetrievalCommands.getAndTouch(name, it, false));
    serve("gats", Noreply.NEVER, (name, it) -> RetrievalCommands.getAndTouch(name, it, true));

    ChangeCommands changes = new ChangeCommands(backend.maxValueBytes());
    for (Mode mode : Mode.values()) {
      serve(
          mode.name().toLowerCase(Locale.ROOT),
          Noreply.BEFORE_VALUE,
          (name, it) -> changes.store(name, it, mode, false));
    }
    serve("cas", Noreply.BEFORE_VALUE, (name, it) -> changes.store(name, it, Mode.SET, true));
    serve("incr", Noreply.AFTER_KEY, (name, it) -> ChangeCommands.count(name, it, true));
    serve("decr", Noreply.AFTER_KEY, (name, it) -> ChangeCommands.count(name, it, false));
    serve("touch", Noreply.AFTER_KEY, ChangeCommands::touch);
    serve("delete", Noreply.AFTER_KEY, ChangeCommands::delete);

    serve("mg", Noreply.NEVER, MetaCommands::get);
    serve("ms", Noreply.NEVER, new MetaCommands(backend.maxValueBytes())::set);
    serve("md", Noreply.NEVER, MetaCommands::delete);
    serve("ma", Noreply.NEVER, MetaCommands::count);
    serve("mn", Noreply.NEVER, (name, it) -> Command.answering(name, CommandReply.line("MN")));

    serve("flush_all", Noreply.LAST, MemcachedServerCommands::flush);
    serve("verbosity", Noreply.LAST, MemcachedServerCommands::verbosity);
    serve("version", Noreply.NEVER, MemcachedServerCommands::version);
    serve("stats", Noreply.NEVER, new MemcachedServerCommands(backend, metrics)::stats);
    serve(
        "quit",
        Noreply.NEVER,
        (name, it) -> Command.answering(name, CommandReply.NONE).in(Command.Manner.LAST));
  }

  @Override
  public Decoder newDecoder() {
    return new TextDecoder(backend.maxValueBytes());
  }

  @Override
  public Session newSession() {
    return new MemcachedSession(served, backend);
  }

  @Override
  public CommandReply error(RuntimeException failure) {
    String code = "SERVER_ERROR";
    if (failure instanceof BadCommandException refusal) {
      code = Objects.requireNonNullElse(refusal.code(), "CLIENT_ERROR");
    } else if (failure instanceof CacheException cause
        && cause.kind() == CacheException.Kind.TOO_LARGE) {
      // Clients know these words.
      code = "SERVER_ERROR object too large for cache:";
    }
    return CommandReply.line((code + " " + failure.getMessage()).strip());
  }

  private void serve(
      String name, Noreply noreply, BiFunction<String, List<Bytes>, Command> parser) {
    served.put(name, new MemcachedCommandSpec(name, noreply, parser));
  }
}
