package io.ringcache.master.memcached;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.master.update.Update;
import io.ringcache.master.wire.Call;
import io.ringcache.master.wire.Changes;
import io.ringcache.master.wire.Command.Access;
import io.ringcache.master.wire.Limits;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/**
 * One store, as a classic or a meta command asks for it.
 *
 * @param token the version that the key must have, if there is one
 */
record Storage(Mode mode, Bytes key, Bytes value, int flags, long exptime, OptionalLong token) {
  /** What it does with the value that is there. */
  enum Mode {
    SET,
    ADD,
    REPLACE,
    APPEND,
    PREPEND
  }

  /** How it ended, named as the classic replies are. */
  enum Verdict {
    STORED,
    NOT_STORED,
    EXISTS,
    NOT_FOUND
  }

  /** The version is that of the stored entry, or else 0. */
  record Result(Verdict verdict, long version) {}

  Access access() {
    return mode == Mode.APPEND || mode == Mode.PREPEND ? Access.UPDATE : Access.WRITE;
  }

  CompletableFuture<Result> run(Call call, int maxValueBytes) {
    return access() == Access.UPDATE ? join(call, maxValueBytes) : write(call);
  }

  private CompletableFuture<Result> write(Call call) {
    boolean compares = token.isPresent() && mode != Mode.ADD;
    Condition condition =
        compares
            ? Condition.versionIs(token.getAsLong())
            : mode == Mode.SET
                ? Condition.ALWAYS
                : mode == Mode.ADD ? Condition.ABSENT : Condition.PRESENT;
    long nowMillis = call.nowMillis();
    Change change = Changes.put(key, value, Words.expiry(exptime, nowMillis), flags, nowMillis);
    return call.write(change, condition)
        .thenApply(
            outcome -> {
              if (outcome.applied()) {
                return new Result(Verdict.STORED, outcome.version());
              }
              Verdict mismatch = outcome.existed() ? Verdict.EXISTS : Verdict.NOT_FOUND;
              return new Result(compares ? mismatch : Verdict.NOT_STORED, 0);
            });
  }

  private CompletableFuture<Result> join(Call call, int maxValueBytes) {
    Update update =
        live -> {
          if (live == null || (token.isPresent() && !Update.hasVersion(live, token.getAsLong()))) {
            return null;
          }
          Bytes joined =
              mode == Mode.APPEND
                  ? Limits.joined(live.value(), value, maxValueBytes)
                  : Limits.joined(value, live.value(), maxValueBytes);
          return Changes.withValue(key, live, joined);
        };
    return call.update(key, update)
        .thenApply(
            done ->
                done.changed()
                    ? new Result(Verdict.STORED, requireNonNull(done.after()).version())
                    : new Result(done.before() == null ? Verdict.NOT_STORED : Verdict.EXISTS, 0));
  }
}
