package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.master.protocol.redis.RedisCommandSpec.KeyPositions;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.CommandContext;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The commands about all keys of the cluster. */
final class KeyspaceCommands {
  private static final int DEFAULT_COUNT = 10;
  private static final int MAX_COUNT = 1024;
  private static final int KEY_OVERHEAD_BYTES = 100;

  /** Enough to escape every byte of the longest key. */
  private static final int MAX_PATTERN_BYTES = 2 * Entry.MAX_KEY_BYTES;

  List<RedisCommandSpec> specs() {
    return List.of(
        new RedisCommandSpec("scan", -2, KeyPositions.NONE, KeyspaceCommands::scan),
        new RedisCommandSpec("keys", 2, KeyPositions.NONE, KeyspaceCommands::keys),
        new RedisCommandSpec("dbsize", 1, KeyPositions.NONE, KeyspaceCommands::count),
        new RedisCommandSpec("flushdb", -1, KeyPositions.NONE, KeyspaceCommands::flush),
        new RedisCommandSpec("flushall", -1, KeyPositions.NONE, KeyspaceCommands::flush));
  }

  private static Command scan(RedisArguments arguments) {
    long cursor = cursor(arguments.next());
    Bytes pattern = Bytes.utf8("*");
    boolean wantsStrings = true;
    long count = DEFAULT_COUNT;
    while (arguments.hasNext()) {
      switch (arguments.nextKeyword()) {
        case "match" -> pattern = arguments.next();
        case "count" -> count = arguments.nextInteger();
        case "type" -> wantsStrings = arguments.nextKeyword().equals("string");
        default -> throw RedisArguments.syntaxError();
      }
      if (count < 1) {
        throw RedisArguments.syntaxError();
      }
    }
    KeyPattern matching = pattern(pattern);
    boolean wantsKeys = wantsStrings;
    int pageSize = (int) Math.min(count, MAX_COUNT);
    return Command.onKeyspace(
        arguments.name(),
        call ->
            call.keep(pageBytes(pageSize))
                .thenCompose(granted -> call.keyspace().scan(matching, cursor, pageSize))
                .thenApply(page -> scanReply(page.cursor(), wantsKeys ? page.keys() : List.of())));
  }

  private static CommandReply scanReply(long cursor, List<Bytes> keys) {
    return Resp.array(List.of(Resp.bulk(Long.toString(cursor)), Resp.bulks(keys)));
  }

  private static KeyPattern pattern(Bytes word) {
    if (word.length() > MAX_PATTERN_BYTES) {
      throw new BadCommandException("a pattern may have at most " + MAX_PATTERN_BYTES + " bytes");
    }
    return new KeyPattern(word);
  }

  private static long cursor(Bytes word) {
    try {
      long cursor = Long.parseLong(RedisArguments.keyword(word));
      if (cursor >= 0) {
        return cursor;
      }
    } catch (NumberFormatException notOne) {
      // Refused below.
    }
    throw new BadCommandException("invalid cursor");
  }

  private static Command keys(RedisArguments arguments) {
    KeyPattern pattern = pattern(arguments.next());
    return Command.onKeyspace(arguments.name(), call -> new Matches(call, pattern).from(0));
  }

  private static Command count(RedisArguments arguments) {
    return Command.onKeyspace(
        arguments.name(), call -> call.keyspace().count().thenApply(Resp::integer));
  }

  private static Command flush(RedisArguments arguments) {
    String mode = arguments.hasNext() ? arguments.nextKeyword() : "sync";
    if (arguments.hasNext() || !(mode.equals("sync") || mode.equals("async"))) {
      throw RedisArguments.syntaxError();
    }
    return Command.onKeyspace(
        arguments.name(), call -> call.keyspace().flush().thenApply(done -> Resp.OK));
  }

  private static long pageBytes(int keyCount) {
    return (long) keyCount * (Entry.MAX_KEY_BYTES + KEY_OVERHEAD_BYTES);
  }

  /** One run of KEYS. It gathers into a set, as a scan starts over when the view changes. */
  private static final class Matches {
    private final CommandContext call;
    private final KeyPattern pattern;
    private final Set<Bytes> keys = new LinkedHashSet<>();
    private long keysBytes;

    Matches(CommandContext call, KeyPattern pattern) {
      this.call = call;
      this.pattern = pattern;
    }

    CompletableFuture<CommandReply> from(long cursor) {
      return call.keep(keysBytes + pageBytes(MAX_COUNT))
          .thenCompose(granted -> call.keyspace().scan(pattern, cursor, MAX_COUNT))
          .thenCompose(page -> goOn(page.keys(), page.cursor()));
    }

    private CompletableFuture<CommandReply> goOn(List<Bytes> matches, long cursor) {
      for (Bytes key : matches) {
        if (keys.add(key)) {
          keysBytes += key.length() + KEY_OVERHEAD_BYTES;
        }
      }
      return cursor == 0 ? CompletableFuture.completedFuture(Resp.bulks(keys)) : from(cursor);
    }
  }
}
