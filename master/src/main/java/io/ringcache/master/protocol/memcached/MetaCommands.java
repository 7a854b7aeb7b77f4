package io.ringcache.master.protocol.memcached;

import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.memcached.MetaRequest.Facts;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandContext;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** The meta commands mg, ms, md and ma. */
final class MetaCommands {
  private final int maxValueBytes;

  MetaCommands(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  static Command get(String name, List<Bytes> arguments) {
    MetaRequest request = parse(arguments, "cfstuvT");
    Bytes key = request.key();
    OptionalLong exptime = request.exptime('T');
    if (exptime.isPresent()) {
      return Command.onKey(
          name, Access.UPDATE, key, call -> touch(call, request, exptime.getAsLong()));
    }
    return Command.onKey(
        name,
        request.has('v') ? Access.READ : Access.MEASURE,
        key,
        call ->
            (request.has('v')
                    ? call.read(key, found -> found)
                    : request.has('s') ? call.measure(key) : call.find(key))
                .thenApply(
                    found ->
                        found
                            .map(it -> hit(request, it, false, call))
                            .orElseGet(() -> miss(request))));
  }

  private static CompletableFuture<CommandReply> touch(
      CommandContext call, MetaRequest request, long exptime) {
    long expiry = MemcachedWords.expiry(exptime, call.nowMillis());
    if (!request.hasAny("cfsv")) {
      return call.mutate(request.key(), new Mutation.SetExpiry(expiry))
          .thenApply(
              done -> {
                Entry shown =
                    Entry.of(
                        request.key(), Bytes.EMPTY, 1, shownExpiry(request, done.number(), expiry));
                return done.verdict() == Mutation.Verdict.ABSENT
                    ? miss(request)
                    : hit(request, Found.whole(shown), false, call);
              });
    }
    return call.update(request.key(), StandardUpdates.withExpiry(expiry))
        .thenApply(
            done -> {
              Entry old = done.before();
              if (old == null) {
                return miss(request);
              }
              long shown = shownExpiry(request, old.expiresAtMillis(), expiry);
              long version = RetrievalCommands.touched(done).orElseThrow().version();
              Entry entry = new Entry(old.key(), old.value(), version, shown, old.flags(), false);
              return hit(request, Found.whole(entry), false, call);
            });
  }

  /** Flags act in order, so a t in front of the T shows the ttl that was replaced. */
  private static long shownExpiry(MetaRequest request, long former, long wanted) {
    return request.hasInOrder('t', 'T') ? former : wanted;
  }

  /** The arguments are key, length, flags, and then the value. */
  Command set(String name, List<Bytes> arguments) {
    int last = arguments.size() - 1;
    MetaRequest request = new MetaRequest(arguments.get(0), arguments.subList(2, last), "cCFMT");
    StorageRequest.Mode mode =
        switch (request.mode("S")) {
          case "S", "s" -> StorageRequest.Mode.SET;
          case "E", "e" -> StorageRequest.Mode.ADD;
          case "R", "r" -> StorageRequest.Mode.REPLACE;
          case "A", "a" -> StorageRequest.Mode.APPEND;
          case "P", "p" -> StorageRequest.Mode.PREPEND;
          default -> throw new BadCommandException("invalid mode for ms M token");
        };
    StorageRequest storage =
        new StorageRequest(
            mode,
            request.key(),
            arguments.get(last),
            request.clientFlags(),
            request.exptime('T').orElse(0),
            request.unsigned('C'));
    return Command.onKey(
        name,
        storage.access(),
        request.key(),
        call -> storage.run(call, maxValueBytes).thenApply(result -> stored(request, result)));
  }

  private static CommandReply stored(MetaRequest request, StorageRequest.Result result) {
    Facts facts = flag -> flag == 'c' ? result.version() : null;
    return switch (result.verdict()) {
      case STORED -> request.status("HD", true, facts);
      case NOT_STORED -> request.status("NS", false, facts);
      case EXISTS -> request.status("EX", false, facts);
      case NOT_FOUND -> request.status("NF", false, facts);
    };
  }

  static Command delete(String name, List<Bytes> arguments) {
    MetaRequest request = parse(arguments, "C");
    OptionalLong token = request.unsigned('C');
    Condition condition =
        token.isPresent() ? Condition.versionIs(token.getAsLong()) : Condition.ALWAYS;
    return Command.onKey(
        name,
        Access.WRITE,
        request.key(),
        call ->
            call.write(new Change.Delete(request.key()), condition)
                .thenApply(
                    outcome -> {
                      String code = !outcome.existed() ? "NF" : outcome.applied() ? "HD" : "EX";
                      return request.status(code, code.equals("HD"), Facts.NONE);
                    }));
  }

  static Command count(String name, List<Bytes> arguments) {
    MetaRequest request = parse(arguments, "ctvCDJMNT");
    return Command.onKey(
        name,
        Access.UPDATE,
        request.key(),
        call -> {
          MetaArithmetic arithmetic = new MetaArithmetic(request, call.nowMillis());
          if (!request.hasAny("tCNT")) {
            return call.mutate(request.key(), arithmetic.step())
                .thenApply(done -> counted(request, done, call));
          }
          return call.update(request.key(), arithmetic)
              .thenApply(
                  done -> {
                    if (!done.changed()) {
                      return request.status(done.before() == null ? "NF" : "EX", false, Facts.NONE);
                    }
                    Entry entry = arithmetic.resultOf(done);
                    return hit(request, Found.whole(entry), true, call);
                  });
        });
  }

  private static CommandReply counted(
      MetaRequest request, MutationOutcome done, CommandContext call) {
    Bytes counter = MemcachedWords.counter(done);
    return counter == null
        ? request.status("NF", false, Facts.NONE)
        : hit(
            request,
            Found.whole(Entry.of(request.key(), counter, done.version(), Entry.NEVER)),
            true,
            call);
  }

  private static MetaRequest parse(List<Bytes> arguments, String flags) {
    if (arguments.isEmpty()) {
      throw MemcachedWords.badFormat();
    }
    return new MetaRequest(arguments.get(0), arguments.subList(1, arguments.size()), flags);
  }

  private static CommandReply miss(MetaRequest request) {
    return request.status("EN", true, Facts.NONE);
  }

  private static CommandReply hit(
      MetaRequest request, Found found, boolean routine, CommandContext call) {
    Entry entry = found.entry();
    long leftMillis = Math.max(0, entry.expiresAtMillis() - call.nowMillis());
    long ttl = entry.expiresAtMillis() == Entry.NEVER ? -1 : (leftMillis + 999) / 1000;
    Facts facts =
        flag ->
            switch (flag) {
              case 'c' -> Long.valueOf(entry.version());
              case 'f' -> Long.valueOf(Integer.toUnsignedLong(entry.flags()));
              case 's' -> Long.valueOf(found.valueBytes());
              case 't' -> Long.valueOf(ttl);
              default -> null;
            };
    return request.has('v')
        ? request.value(entry.value(), facts)
        : request.status("HD", routine, facts);
  }
}
