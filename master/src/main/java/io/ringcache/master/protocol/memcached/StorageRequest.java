package io.ringcache.master.protocol.memcached;

import static java.util.Objects.requireNonNull;

import io.ringcache.cache.update.Update;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Draft;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.tcp.Command.Access;
import io.ringcache.master.protocol.tcp.CommandContext;
import io.ringcache.master.protocol.tcp.CommandLimits;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/**
 * One store, as a classic or a meta command asks for it.
 *
 * @param token the version that the key must have, if there is one
 */
record StorageRequest(
    Mode mode, Bytes key, Bytes value, int flags, long exptime, OptionalLong token) {
  /** What it does with the value that is there. */
  enum Mode {
    SET,
    ADD,
    REPLACE,
    APPEND,
    PREPEND
  }

  /** How it ended, named as the classic replies are. */
  enum Status {
    STORED,
    NOT_STORED,
    EXISTS,
    NOT_FOUND
  }

  /** The version is that of the stored entry, or else 0. */
  record Result(Status verdict, long version) {}

  Access access() {
    return mode == Mode.APPEND || mode == Mode.PREPEND ? Access.UPDATE : Access.WRITE;
  }

  CompletableFuture<Result> run(CommandContext call, int maxValueBytes) {
    return access() == Access.UPDATE ? join(call, maxValueBytes) : write(call);
  }

  boolean isPlainSet() {
    return mode == Mode.SET && token.isEmpty();
  }

  Change changeAt(long nowMillis) {
    return StandardUpdates.put(
        key, value, MemcachedWords.expiry(exptime, nowMillis), flags, nowMillis);
  }

  private CompletableFuture<Result> write(CommandContext call) {
    boolean compares = token.isPresent() && mode != Mode.ADD;
    Condition condition =
        compares
            ? Condition.versionIs(token.getAsLong())
            : mode == Mode.SET
                ? Condition.ALWAYS
                : mode == Mode.ADD ? Condition.ABSENT : Condition.PRESENT;
    return call.write(changeAt(call.nowMillis()), condition)
        .thenApply(
            outcome -> {
              if (outcome.applied()) {
                return new Result(Status.STORED, outcome.version());
              }
              Status mismatch = outcome.existed() ? Status.EXISTS : Status.NOT_FOUND;
              return new Result(compares ? mismatch : Status.NOT_STORED, 0);
            });
  }

  private CompletableFuture<Result> join(CommandContext call, int maxValueBytes) {
    Mutation join =
        new Mutation.Join(value, mode == Mode.PREPEND, /* creates= */ false, maxValueBytes);
    if (token.isEmpty()) {
      return call.mutate(key, join)
          .thenApply(
              done -> {
                checkSize(done.verdict(), done.number(), maxValueBytes);
                return done.verdict() == Mutation.Verdict.CHANGED
                    ? new Result(Status.STORED, done.version())
                    : new Result(Status.NOT_STORED, 0);
              });
    }
    Update update =
        live -> {
          if (live == null || !Update.hasVersion(live, token.getAsLong())) {
            return null;
          }
          Draft draft = new Draft(key, Found.whole(live), 0);
          Mutation.Effect effect = draft.apply(join);
          checkSize(effect.verdict(), effect.number(), maxValueBytes);
          return draft.toChange();
        };
    return call.update(key, update)
        .thenApply(
            done ->
                done.changed()
                    ? new Result(Status.STORED, requireNonNull(done.after()).version())
                    : new Result(done.before() == null ? Status.NOT_STORED : Status.EXISTS, 0));
  }

  private static void checkSize(Mutation.Verdict verdict, long length, int maxValueBytes) {
    if (verdict == Mutation.Verdict.TOO_LARGE) {
      throw CommandLimits.valueTooLarge(length, maxValueBytes);
    }
  }
}
