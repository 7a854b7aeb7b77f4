package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;

/**
 * A request that has been understood, and what a connection must know to schedule it.
 *
 * @param name its label in the metrics; from a fixed set, never the client's own text
 * @param keys every key that the action may touch
 */
public record Command(String name, Access access, List<Bytes> keys, Action action, Manner manner) {
  /** The name of every command that the protocol lacks. */
  public static final String UNKNOWN = "unknown";

  /** What a command does with its keys. */
  public enum Access {
    /** Reads, but not the values. */
    MEASURE,
    READ,
    WRITE,
    /** Sets one key whatever it held, cannot be refused, and always has the same reply. */
    OVERWRITE,
    /** Reads the value, and may write. */
    UPDATE,
    /** Concerns all keys, so it runs with no other command of its connection. */
    KEYSPACE;

    boolean onlyReads() {
      return this == MEASURE || this == READ;
    }
  }

  /** What becomes of the reply. */
  public enum Manner {
    USUAL,
    /** The client reads no reply, so not even an error is sent. */
    UNANSWERED,
    /** The connection closes after it. */
    LAST
  }

  /**
   * The work itself. It may throw, or fail with, a {@link BadCommandException} or a {@link
   * CacheException}.
   */
  @FunctionalInterface
  public interface Action {
    CompletableFuture<? extends CommandReply> run(CommandContext call);
  }

  /** A plain read of one key. A connection sends those that start together as one batch. */
  public record Get(Bytes key, Function<Optional<Found>, CommandReply> reply) implements Action {
    @Override
    public CompletableFuture<CommandReply> run(CommandContext call) {
      return call.read(key, reply);
    }
  }

  /**
   * A write of one key with no condition, which is batched likewise.
   *
   * @param change given the cluster's time
   */
  public record Put(LongFunction<Change> change, Function<WriteOutcome, CommandReply> reply)
      implements Action {
    @Override
    public CompletableFuture<CommandReply> run(CommandContext call) {
      return call.write(change.apply(call.nowMillis()), Condition.ALWAYS).thenApply(reply);
    }
  }

  public static Command onKey(String name, Access access, Bytes key, Action action) {
    return new Command(name, access, List.of(CommandLimits.key(key)), action, Manner.USUAL);
  }

  public static Command onKeys(String name, Access access, List<Bytes> keys, Action action) {
    return new Command(name, access, CommandLimits.keys(keys), action, Manner.USUAL);
  }

  public static Command onKeyspace(String name, Action action) {
    return onKeys(name, Access.KEYSPACE, List.of(), action);
  }

  public static Command answering(String name, CommandReply reply) {
    return onKeys(
        name, Access.MEASURE, List.of(), call -> CompletableFuture.completedFuture(reply));
  }

  public static Command failing(String name, RuntimeException failure) {
    return onKeys(name, Access.MEASURE, List.of(), call -> CompletableFuture.failedFuture(failure));
  }

  public Command in(Manner newManner) {
    return newManner == manner ? this : new Command(name, access, keys, action, newManner);
  }
}
