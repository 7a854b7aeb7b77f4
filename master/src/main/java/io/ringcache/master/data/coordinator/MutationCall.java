package io.ringcache.master.data.coordinator;

import io.ringcache.cache.MutationReport;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What a {@link Write} of mutations has in place of a change and a condition. */
final class MutationCall {
  /**
   * Bounds the whole values that one coordinator fetches for writers that cannot replay. No client
   * has claimed memory for them, as most mutations never need one.
   */
  static final class Allowance {
    private static final long MAX_BYTES = 8 << 20;

    private long usedBytes;
  }

  final Bytes key;
  private final List<Mutation> mutations;
  private final Allowance allowance;

  /** Null until a decider has gone through the mutations. */
  private @Nullable List<Mutation.Effect> effects;

  private long heldBytes;

  MutationCall(Bytes key, List<Mutation> mutations, Allowance allowance) {
    this.key = key;
    this.mutations = mutations;
    this.allowance = allowance;
  }

  Request request(Owners owners, long version, long nowMillis) {
    effects = null;
    int room = Entry.MAX_VALUE_BYTES;
    for (Member writer : owners.writers()) {
      room = Math.min(room, writer.maxValueBytes());
    }
    return new Request.Mutate(key, mutations, version, nowMillis, room);
  }

  /**
   * Keeps the effects. Returns what the other writers are to repeat, if they cannot be given an
   * entry.
   */
  Request.@Nullable Replay take(Reply.Mutated decision) {
    effects = decision.effects();
    Found result = decision.result();
    return result == null || result.hasValue()
        ? null
        : new Request.Replay(mutations, decision.baseVersion(), decision.atMillis(), result);
  }

  /** Whether a value of this size may be fetched now. If so, it counts until the call ends. */
  boolean reserve(int valueBytes) {
    if (heldBytes == 0 && allowance.usedBytes < Allowance.MAX_BYTES) {
      heldBytes = valueBytes;
      allowance.usedBytes += valueBytes;
    }
    return heldBytes > 0;
  }

  /** Returns the future for the write to complete, which then completes the result. */
  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the result.
  CompletableFuture<WriteOutcome> leadingTo(CompletableFuture<Optional<MutationReport>> result) {
    CompletableFuture<WriteOutcome> written = new CompletableFuture<>();
    written.whenComplete(
        (outcome, failure) -> {
          allowance.usedBytes -= heldBytes;
          if (failure == null) {
            result.complete(
                Optional.ofNullable(effects).map(it -> new MutationReport(it, outcome)));
          } else {
            result.completeExceptionally(failure);
          }
        });
    return written;
  }
}
