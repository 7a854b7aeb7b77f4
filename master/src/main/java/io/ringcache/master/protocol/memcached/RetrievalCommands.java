package io.ringcache.master.protocol.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cache.update.UpdateOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The classic commands that return values: get, gets, gat and gats. */
final class RetrievalCommands {
  private static final byte[] VALUE = "VALUE ".getBytes(UTF_8);

  private RetrievalCommands() {}

  static Command get(String name, List<Bytes> keys, boolean withTokens) {
    if (keys.isEmpty()) {
      throw MemcachedWords.unknown();
    }
    return Command.onKeys(
        name,
        Access.READ,
        keys,
        keys.size() == 1
            ? new Command.Get(
                keys.get(0), found -> values(entriesIn(List.of(found)), withTokens, true))
            : call ->
                call.readAll(
                    keys, (found, first, last) -> values(entriesIn(found), withTokens, last)));
  }

  static Command getAndTouch(String name, List<Bytes> arguments, boolean withTokens) {
    if (arguments.isEmpty()) {
      throw MemcachedWords.unknown();
    }
    long exptime = exptime(arguments.get(0));
    List<Bytes> keys = arguments.subList(1, arguments.size());
    return Command.onKeys(
        name,
        Access.UPDATE,
        keys,
        call -> {
          long expiry = MemcachedWords.expiry(exptime, call.nowMillis());
          return call.updateEach(keys, StandardUpdates.withExpiry(expiry))
              .thenApply(
                  all ->
                      values(
                          all.stream().flatMap(it -> touched(it).stream()).toList(),
                          withTokens,
                          true));
        });
  }

  static long exptime(Bytes word) {
    return MemcachedWords.exptime(word)
        .orElseThrow(() -> new BadCommandException("invalid exptime argument"));
  }

  /** The entry with the token that is valid now; the old entry if the touch has expired it. */
  static Optional<Entry> touched(UpdateOutcome done) {
    return Optional.ofNullable(done.after() != null ? done.after() : done.before());
  }

  private static List<Entry> entriesIn(List<Optional<Found>> results) {
    List<Entry> entries = new ArrayList<>(results.size());
    results.forEach(result -> result.ifPresent(found -> entries.add(found.entry())));
    return entries;
  }

  private static CommandReply values(List<Entry> entries, boolean withTokens, boolean last) {
    return out -> {
      for (Entry entry : entries) {
        out.bytes(VALUE).bytes(entry.key().array());
        out.ascii(' ').number(Integer.toUnsignedLong(entry.flags()));
        if (withTokens) {
          out.ascii(' ')
              .number(entry.value().length())
              .ascii(' ')
              .number(entry.version())
              .endLine();
        } else {
          out.lengthLine(' ', entry.value().length());
        }
        out.value(entry.value()).endLine();
      }
      if (last) {
        out.ascii("END").endLine();
      }
    };
  }
}
