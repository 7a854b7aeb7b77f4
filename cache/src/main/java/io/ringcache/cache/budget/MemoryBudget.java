package io.ringcache.cache.budget;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.CacheException.Kind;
import io.ringcache.common.entry.Bytes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the memory that requests in flight hold. Each request opens a {@link Claim} and resizes it
 * before it allocates. Any thread may call, and no call blocks.
 *
 * <p>Two rules keep a full budget from becoming a stuck one. Large claims leave a quarter of it to
 * small ones, so a few slow transfers do not stop everyday requests. And one claim at a time may
 * stand outside the budget, as its <em>overdraft</em>, so a request larger than all of it can pass,
 * and requests that each hold some and want more cannot wait for each other forever. The true bound
 * is therefore the capacity plus one request.
 *
 * <p>A claim can {@linkplain Claim#hold hold} {@linkplain Bytes#shared shared} values. Their bytes
 * are part of its size, as copies would be, and it does not shrink below them. Their
 * <em>slack</em>, the rest of the buffers that they keep alive, is counted on top. Slack never
 * waits and never takes the overdraft, as a copy has none.
 */
public final class MemoryBudget {
  private static final long SMALL_CLAIM_BYTES = 256 << 10;
  private static final int MAX_WAITERS = 1024;
  private static final Duration DEFAULT_MAX_WAIT = Duration.ofSeconds(3);
  private static final CompletableFuture<Void> GRANTED = CompletableFuture.completedFuture(null);

  private record Waiter(Claim claim, long bytes, CompletableFuture<Void> granted) {}

  private final long capacityBytes;
  private final Duration maxWait;

  // Guarded by this, as is the state of every claim.
  private final Set<Waiter> waiters = new LinkedHashSet<>();
  private long usedBytes;
  private @Nullable Claim overdraft;

  public MemoryBudget(long capacityBytes, Duration maxWait) {
    this.capacityBytes = capacityBytes;
    this.maxWait = maxWait;
  }

  /** A quarter of the heap. */
  public static MemoryBudget ofHeap() {
    return new MemoryBudget(Runtime.getRuntime().maxMemory() / 4, DEFAULT_MAX_WAIT);
  }

  /** Opens an empty claim. A request that had to wait goes on from the given executor. */
  public Claim open(Executor executor) {
    return new Claim(executor);
  }

  public synchronized long claimedBytes() {
    return usedBytes + (overdraft == null ? 0 : overdraft.bytes);
  }

  /** One request's part of the budget. The request makes one call at a time. */
  public final class Claim implements AutoCloseable {
    private final Executor executor;
    private long bytes;
    private List<Bytes> held = List.of();
    private long heldBytes;
    private long slackBytes;

    private Claim(Executor executor) {
      this.executor = executor;
    }

    /**
     * Makes the claim this large in all. Shrinking is immediate. Growing may wait briefly, and
     * fails with an {@code UNAVAILABLE} {@link CacheException} if no room comes free.
     */
    public CompletableFuture<Void> resize(long newBytes) {
      return MemoryBudget.this.resize(this, newBytes);
    }

    /** Like {@link #resize}, but it keeps what it has beyond that. */
    public CompletableFuture<Void> atLeast(long newBytes) {
      synchronized (MemoryBudget.this) {
        return resize(Math.max(bytes, newBytes));
      }
    }

    /** Grows the claim to this size in all if there is room now, and returns whether it did. */
    public boolean growAtOnce(long newBytes) {
      synchronized (MemoryBudget.this) {
        return newBytes <= bytes || tryResize(this, newBytes);
      }
    }

    public boolean isLarge() {
      synchronized (MemoryBudget.this) {
        return bytes + slackBytes > SMALL_CLAIM_BYTES;
      }
    }

    /** Whether this claim is large while another waits for room. */
    public boolean isInTheWay() {
      synchronized (MemoryBudget.this) {
        return isLarge() && waiters.stream().anyMatch(waiter -> waiter.claim() != this);
      }
    }

    /** Gives back all but this much. */
    public void keepAtMost(long keptBytes) {
      shrink(this, keptBytes);
    }

    /**
     * Makes a lent value last until the claim releases it. It is retained if the claim has room for
     * its bytes and the budget for its slack, and is copied if not. So one that comes after the
     * claim has closed is copied. Unlike other calls, this one may come at any time.
     */
    public void hold(Bytes value) {
      if (!tryRetain(value)) {
        value.array();
      }
    }

    /** The pooled memory that its values keep from being freed. */
    public long footprintBytes() {
      synchronized (MemoryBudget.this) {
        return heldBytes + slackBytes;
      }
    }

    /** Copies its values to the heap, where they last for any time, and releases their buffers. */
    public void copyValues() {
      List<Bytes> values;
      synchronized (MemoryBudget.this) {
        values = List.copyOf(held);
      }
      values.forEach(Bytes::array);
      releaseValues();
    }

    /** Nothing may use its values any more. The claim keeps its size. */
    public void releaseValues() {
      synchronized (MemoryBudget.this) {
        if (!held.isEmpty()) {
          held.forEach(Bytes::release);
          held = List.of();
          usedBytes -= slackBytes;
          heldBytes = 0;
          slackBytes = 0;
          grantToWaiters();
        }
      }
    }

    /** Releases its values too. The claim may be used again. */
    @Override
    public void close() {
      // In one step, or a value that came in between would never be released.
      synchronized (MemoryBudget.this) {
        releaseValues();
        keepAtMost(0);
      }
    }

    private boolean tryRetain(Bytes value) {
      long slack = Math.max(0, value.footprintBytes() - value.length());
      synchronized (MemoryBudget.this) {
        if (heldBytes + value.length() > bytes || usedBytes + slack > largeLimitBytes()) {
          return false;
        }
        value.retain();
        if (held.isEmpty()) {
          held = new ArrayList<>();
        }
        held.add(value);
        heldBytes += value.length();
        slackBytes += slack;
        usedBytes += slack;
        return true;
      }
    }
  }

  private synchronized CompletableFuture<Void> resize(Claim claim, long bytes) {
    if (bytes <= claim.bytes) {
      shrink(claim, bytes);
      return GRANTED;
    }
    if (tryResize(claim, bytes)) {
      return GRANTED;
    }
    if (waiters.size() >= MAX_WAITERS) {
      return CompletableFuture.failedFuture(overloaded());
    }
    Waiter waiter = new Waiter(claim, bytes, new CompletableFuture<>());
    waiters.add(waiter);
    return waiter
        .granted()
        .orTimeout(maxWait.toNanos(), TimeUnit.NANOSECONDS)
        .whenCompleteAsync((granted, timeout) -> {}, claim.executor)
        .exceptionallyCompose(timeout -> giveUp(waiter));
  }

  private synchronized CompletableFuture<Void> giveUp(Waiter waiter) {
    boolean grantedMeanwhile = !waiters.remove(waiter);
    return grantedMeanwhile ? GRANTED : CompletableFuture.failedFuture(overloaded());
  }

  private synchronized void shrink(Claim claim, long bytes) {
    if (bytes >= claim.bytes) {
      return;
    }
    tryResize(claim, Math.max(bytes, claim.heldBytes));
    grantToWaiters();
  }

  private void grantToWaiters() {
    if (waiters.isEmpty()) {
      return;
    }
    for (Waiter waiter : List.copyOf(waiters)) {
      if (waiters.contains(waiter) && tryResize(waiter.claim(), waiter.bytes())) {
        waiters.remove(waiter);
        waiter.granted().complete(null);
      }
    }
  }

  private boolean tryResize(Claim claim, long bytes) {
    boolean isOverdraft = claim == overdraft;
    long othersBytes = isOverdraft ? usedBytes : usedBytes - claim.bytes;
    long limitBytes = bytes <= SMALL_CLAIM_BYTES ? capacityBytes : largeLimitBytes();
    if (othersBytes + bytes <= limitBytes || (!isOverdraft && bytes <= claim.bytes)) {
      usedBytes = othersBytes + bytes;
      if (isOverdraft) {
        overdraft = null;
      }
    } else if (isOverdraft || overdraft == null) {
      usedBytes = othersBytes;
      overdraft = claim;
    } else {
      return false;
    }
    claim.bytes = bytes;
    return true;
  }

  private long largeLimitBytes() {
    return capacityBytes / 4 * 3;
  }

  private static CacheException overloaded() {
    return new CacheException(
        Kind.UNAVAILABLE, "the master has too much data in flight; try again shortly");
  }
}
