package io.ringcache.master.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.redis.Spec.Keys;
import io.ringcache.master.wire.Call;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The commands about all keys of the cluster. */
final class KeyspaceCommands {
  private static final int DEFAULT_COUNT = 10;
  private static final int MAX_COUNT = 1024;
  private static final int KEY_OVERHEAD_BYTES = 100;

  private final PageFilter filter = PageFilter.withOneThread();

  List<Spec> specs() {
    return List.of(
        new Spec("scan", -2, Keys.NONE, this::scan),
        new Spec("keys", 2, Keys.NONE, this::keys),
        new Spec("dbsize", 1, Keys.NONE, KeyspaceCommands::count),
        new Spec("flushdb", -1, Keys.NONE, KeyspaceCommands::flush),
        new Spec("flushall", -1, Keys.NONE, KeyspaceCommands::flush));
  }

  private Command scan(Arguments arguments) {
    long cursor = cursor(arguments.next());
    Bytes pattern = Bytes.utf8("*");
    boolean wantsStrings = true;
    long count = DEFAULT_COUNT;
    while (arguments.hasNext()) {
      switch (arguments.nextKeyword()) {
        case "match" -> pattern = arguments.next();
        case "count" -> count = arguments.nextInteger();
        case "type" -> wantsStrings = arguments.nextKeyword().equals("string");
        default -> throw Arguments.syntaxError();
      }
      if (count < 1) {
        throw Arguments.syntaxError();
      }
    }
    Glob glob = new Glob(pattern);
    boolean wantsKeys = wantsStrings;
    int pageSize = (int) Math.min(count, MAX_COUNT);
    return Command.onKeyspace(
        arguments.name(),
        call ->
            call.keep(pageBytes(pageSize))
                .thenCompose(granted -> call.keyspace().scan(cursor, pageSize))
                .thenCompose(
                    page ->
                        filter
                            .matching(glob, wantsKeys ? page.keys() : List.of())
                            .thenApply(keys -> scanReply(page.cursor(), keys))));
  }

  private static Reply scanReply(long cursor, List<Bytes> keys) {
    return Resp.array(List.of(Resp.bulk(Long.toString(cursor)), Resp.bulks(keys)));
  }

  private static long cursor(Bytes word) {
    try {
      long cursor = Long.parseLong(Arguments.keyword(word));
      if (cursor >= 0) {
        return cursor;
      }
    } catch (NumberFormatException notOne) {
      // Refused below.
    }
    throw new Refusal("invalid cursor");
  }

  private Command keys(Arguments arguments) {
    Glob pattern = new Glob(arguments.next());
    return Command.onKeyspace(arguments.name(), call -> new Listing(call, pattern).from(0));
  }

  private static Command count(Arguments arguments) {
    return Command.onKeyspace(
        arguments.name(), call -> call.keyspace().count().thenApply(Resp::integer));
  }

  private static Command flush(Arguments arguments) {
    String mode = arguments.hasNext() ? arguments.nextKeyword() : "sync";
    if (arguments.hasNext() || !(mode.equals("sync") || mode.equals("async"))) {
      throw Arguments.syntaxError();
    }
    return Command.onKeyspace(
        arguments.name(), call -> call.keyspace().flush().thenApply(done -> Resp.OK));
  }

  private static long pageBytes(int keyCount) {
    return (long) keyCount * (Entry.MAX_KEY_BYTES + KEY_OVERHEAD_BYTES);
  }

  /** One run of KEYS. It gathers into a set, as a scan starts over when the view changes. */
  private final class Listing {
    private final Call call;
    private final Glob pattern;
    private final Set<Bytes> keys = new LinkedHashSet<>();
    private long keysBytes;

    Listing(Call call, Glob pattern) {
      this.call = call;
      this.pattern = pattern;
    }

    CompletableFuture<Reply> from(long cursor) {
      return call.keep(keysBytes + pageBytes(MAX_COUNT))
          .thenCompose(granted -> call.keyspace().scan(cursor, MAX_COUNT))
          .thenCompose(
              page ->
                  filter
                      .matching(pattern, page.keys())
                      .thenCompose(matches -> goOn(matches, page.cursor())));
    }

    private CompletableFuture<Reply> goOn(List<Bytes> matches, long cursor) {
      for (Bytes key : matches) {
        if (keys.add(key)) {
          keysBytes += key.length() + KEY_OVERHEAD_BYTES;
        }
      }
      return cursor == 0 ? CompletableFuture.completedFuture(Resp.bulks(keys)) : from(cursor);
    }
  }
}
