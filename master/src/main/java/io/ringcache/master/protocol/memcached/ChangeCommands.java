package io.ringcache.master.protocol.memcached;

import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Decimals;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.Command;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandReply;
import java.util.List;
import java.util.OptionalLong;

/** The classic commands that change one key. A {@code noreply} has been taken off already. */
final class ChangeCommands {
  private static final CommandReply NOT_FOUND = CommandReply.line("NOT_FOUND");
  private static final CommandReply STORED = CommandReply.line("STORED");
  private static final CommandReply DELETED = CommandReply.line("DELETED");
  private static final CommandReply TOUCHED = CommandReply.line("TOUCHED");

  private final int maxValueBytes;

  ChangeCommands(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  /** The arguments are key, flags, exptime, length, for cas a token, and then the value. */
  Command store(String name, List<Bytes> arguments, StorageRequest.Mode mode, boolean compares) {
    if (arguments.size() != (compares ? 6 : 5)) {
      throw MemcachedWords.unknown();
    }
    StorageRequest storage =
        new StorageRequest(
            mode,
            arguments.get(0),
            arguments.get(arguments.size() - 1),
            MemcachedWords.clientFlags(arguments.get(1)),
            MemcachedWords.exptime(arguments.get(2)).orElseThrow(MemcachedWords::badFormat),
            compares
                ? OptionalLong.of(
                    Decimals.unsigned(arguments.get(4)).orElseThrow(MemcachedWords::badFormat))
                : OptionalLong.empty());
    return Command.onKey(
        name,
        storage.access(),
        storage.key(),
        storage.isPlainSet()
            ? new Command.Put(storage::changeAt, outcome -> STORED)
            : call ->
                storage
                    .run(call, maxValueBytes)
                    .thenApply(result -> out -> out.ascii(result.verdict().name()).endLine()));
  }

  static Command delete(String name, List<Bytes> arguments) {
    if (arguments.isEmpty() || arguments.size() > 3) {
      throw MemcachedWords.unknown();
    }
    // Old clients add a time of 0.
    if (arguments.size() > 1
        && !(arguments.size() == 2 && MemcachedWords.text(arguments.get(1)).equals("0"))) {
      throw new BadCommandException("bad command line format.  Usage: delete <key> [noreply]");
    }
    Bytes key = arguments.get(0);
    return Command.onKey(
        name,
        Access.WRITE,
        key,
        call ->
            call.write(new Change.Delete(key), Condition.ALWAYS)
                .thenApply(outcome -> outcome.existed() ? DELETED : NOT_FOUND));
  }

  static Command count(String name, List<Bytes> arguments, boolean up) {
    Bytes key = keyBeforeOneMore(arguments);
    Mutation step =
        new Mutation.AddUnsigned(
            up,
            Decimals.unsigned(arguments.get(1))
                .orElseThrow(() -> new BadCommandException("invalid numeric delta argument")));

    return Command.onKey(
        name,
        Access.UPDATE,
        key,
        call -> call.mutate(key, step).thenApply(ChangeCommands::counterIn));
  }

  static Command touch(String name, List<Bytes> arguments) {
    Bytes key = keyBeforeOneMore(arguments);
    long exptime = RetrievalCommands.exptime(arguments.get(1));
    return Command.onKey(
        name,
        Access.UPDATE,
        key,
        call -> {
          long expiry = MemcachedWords.expiry(exptime, call.nowMillis());
          return call.mutate(key, new Mutation.SetExpiry(expiry))
              .thenApply(done -> done.verdict() == Mutation.Verdict.ABSENT ? NOT_FOUND : TOUCHED);
        });
  }

  private static CommandReply counterIn(MutationOutcome done) {
    Bytes counter = MemcachedWords.counter(done);
    return counter == null ? NOT_FOUND : out -> out.bytes(counter.array()).endLine();
  }

  private static Bytes keyBeforeOneMore(List<Bytes> arguments) {
    if (arguments.size() != 2) {
      throw MemcachedWords.unknown();
    }
    return arguments.get(0);
  }
}
