package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.budget.MemoryBudget;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One connection's part of the budget for its input and its commands in flight. It moves in steps,
 * so most commands never touch the budget's lock. Only the connection's loop may call it.
 */
final class ConnectionBudget {
  private static final long MIN_STEP_BYTES = 4 << 10;
  private static final long MAX_STEP_BYTES = 256 << 10;

  private final MemoryBudget.Claim claim;
  private final Executor loop;
  private long grantedBytes;
  private boolean waiting;

  ConnectionBudget(MemoryBudget budget, Executor loop) {
    this.claim = budget.open(loop);
    this.loop = loop;
  }

  /** Whether there is room for this much in all, without waiting. */
  boolean covers(long bytes) {
    if (bytes > grantedBytes && !waiting && claim.growAtOnce(rounded(bytes))) {
      grantedBytes = rounded(bytes);
    }
    return bytes <= grantedBytes;
  }

  /** Waits briefly for room, then tells {@code done} why there is none, or null. */
  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the callback.
  void await(long bytes, Consumer<@Nullable Throwable> done) {
    waiting = true;
    claim
        .resize(rounded(bytes))
        .whenCompleteAsync(
            (granted, failure) -> {
              waiting = false;
              if (failure == null) {
                grantedBytes = rounded(bytes);
              }
              done.accept(failure);
            },
            loop);
  }

  boolean isInTheWay() {
    return claim.isInTheWay();
  }

  boolean isWaiting() {
    return waiting;
  }

  void keepOnly(long bytes) {
    if (!waiting && rounded(bytes) < grantedBytes) {
      grantedBytes = rounded(bytes);
      claim.keepAtMost(grantedBytes);
    }
  }

  private static long rounded(long bytes) {
    long step = Math.max(MIN_STEP_BYTES, Math.min(MAX_STEP_BYTES, Long.highestOneBit(bytes)));
    return (bytes + step - 1) & -step;
  }
}
