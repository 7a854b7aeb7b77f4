package io.ringcache.auxiliary.disk.tier;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * Judges a disk by how its operations end and how long they take. The window is cut into slots. The
 * median of a slot is above the limit if most of its samples are, so counting is enough. Any thread
 * may call it.
 */
final class DiskHealth {
  /** An operation that takes this long is not coming back in time to be of use. */
  static final long HANG_MILLIS = 10_000;

  static final int READ_ERRORS_TO_FAIL = 8;

  private static final int SLOTS = 10;
  private static final double BYTES_PER_SAMPLE = 1 << 20;

  private final LongSupplier nanoTime;
  private final long limitNanos;
  private final long slotNanos;

  /** When each operation under way began. There are no more than threads. */
  private final List<Long> underWay = new ArrayList<>();

  private long slotEndNanos;
  private long samples;
  private long slowSamples;
  private int slowSlots;
  private long idleSlots;
  private int readErrors;

  DiskHealth(LongSupplier nanoTime, Duration limit, Duration window) {
    this.nanoTime = nanoTime;
    limitNanos = limit.toNanos();
    slotNanos = window.toNanos() / SLOTS;
    slotEndNanos = nanoTime.getAsLong() + slotNanos;
  }

  /** Returns what {@link #end} needs. */
  synchronized long begin() {
    long nowNanos = nanoTime.getAsLong();
    underWay.add(nowNanos);
    return nowNanos;
  }

  /** Returns how long the operation took. */
  synchronized long end(long beganNanos) {
    underWay.remove(Long.valueOf(beganNanos));
    return nanoTime.getAsLong() - beganNanos;
  }

  /** A transfer of more than a MiB counts with its time for each MiB: large is not slow. */
  synchronized void sample(long nanos, long bytes) {
    closeSlots();
    samples++;
    slowSamples += nanos / Math.max(1, bytes / BYTES_PER_SAMPLE) > limitNanos ? 1 : 0;
  }

  synchronized void readEnded(boolean worked) {
    readErrors = worked ? 0 : Math.min(READ_ERRORS_TO_FAIL, readErrors + 1);
  }

  synchronized boolean isSlow() {
    closeSlots();
    return slowSlots >= SLOTS;
  }

  /** How the disk fails other than by refusing writes; empty if it does not. */
  synchronized String failure() {
    if (!underWay.isEmpty() && nanoTime.getAsLong() - underWay.get(0) > HANG_MILLIS * 1_000_000) {
      return "the disk has not answered for " + HANG_MILLIS / 1000 + " s";
    }
    return readErrors == READ_ERRORS_TO_FAIL ? "the disk fails every read" : "";
  }

  /** A slot without samples proves nothing, but a whole window of them clears the record. */
  private void closeSlots() {
    long overdueNanos = nanoTime.getAsLong() - slotEndNanos;
    if (overdueNanos < 0) {
      return;
    }
    long ended = 1 + overdueNanos / slotNanos;
    slotEndNanos += ended * slotNanos;
    if (samples > 0) {
      slowSlots = 2 * slowSamples > samples ? Math.min(SLOTS, slowSlots + 1) : 0;
    }
    idleSlots = samples > 0 ? ended - 1 : idleSlots + ended;
    slowSlots = idleSlots >= SLOTS ? 0 : slowSlots;
    samples = 0;
    slowSamples = 0;
  }
}
