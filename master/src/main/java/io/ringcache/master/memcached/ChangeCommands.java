package io.ringcache.master.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.update.Update;
import io.ringcache.master.wire.Changes;
import io.ringcache.master.wire.Command;
import io.ringcache.master.wire.Command.Access;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The classic commands that change one key. A {@code noreply} has been taken off already. */
final class ChangeCommands {
  private static final Reply NOT_FOUND = Reply.line("NOT_FOUND");
  private static final Reply DELETED = Reply.line("DELETED");
  private static final Reply TOUCHED = Reply.line("TOUCHED");

  private final int maxValueBytes;

  ChangeCommands(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  /** The arguments are key, flags, exptime, length, for cas a token, and then the value. */
  Command store(String name, List<Bytes> arguments, Storage.Mode mode, boolean compares) {
    if (arguments.size() != (compares ? 6 : 5)) {
      throw Words.unknown();
    }
    Storage storage =
        new Storage(
            mode,
            arguments.get(0),
            arguments.get(arguments.size() - 1),
            Words.clientFlags(arguments.get(1)),
            Words.exptime(arguments.get(2)).orElseThrow(Words::badFormat),
            compares
                ? OptionalLong.of(Words.unsigned(arguments.get(4)).orElseThrow(Words::badFormat))
                : OptionalLong.empty());
    return Command.onKey(
        name,
        storage.access(),
        storage.key(),
        call ->
            storage
                .run(call, maxValueBytes)
                .thenApply(result -> out -> out.ascii(result.verdict().name()).endLine()));
  }

  static Command delete(String name, List<Bytes> arguments) {
    if (arguments.isEmpty() || arguments.size() > 3) {
      throw Words.unknown();
    }
    // Old clients add a time of 0.
    if (arguments.size() > 1
        && !(arguments.size() == 2 && Words.text(arguments.get(1)).equals("0"))) {
      throw new Refusal("bad command line format.  Usage: delete <key> [noreply]");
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
    Step step =
        new Step(
            up,
            Words.unsigned(arguments.get(1))
                .orElseThrow(() -> new Refusal("invalid numeric delta argument")));
    Update update =
        live -> live == null ? null : Changes.withValue(key, live, step.applyTo(live.value()));
    return Command.onKey(
        name,
        Access.UPDATE,
        key,
        call -> call.update(key, update).thenApply(done -> counterIn(done.after())));
  }

  static Command touch(String name, List<Bytes> arguments) {
    Bytes key = keyBeforeOneMore(arguments);
    long exptime = RetrievalCommands.exptime(arguments.get(1));
    return Command.onKey(
        name,
        Access.UPDATE,
        key,
        call -> {
          long expiry = Words.expiry(exptime, call.nowMillis());
          return call.update(key, live -> Changes.withExpiry(live, expiry))
              .thenApply(done -> done.before() == null ? NOT_FOUND : TOUCHED);
        });
  }

  private static Reply counterIn(@Nullable Entry entry) {
    return entry == null ? NOT_FOUND : out -> out.bytes(entry.value().array()).endLine();
  }

  private static Bytes keyBeforeOneMore(List<Bytes> arguments) {
    if (arguments.size() != 2) {
      throw Words.unknown();
    }
    return arguments.get(0);
  }
}
