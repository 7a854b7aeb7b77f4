package io.ringcache.cli.history;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;

/**
 * Checks each read against the writes so far. A read may return a write unless another one began
 * after it had ended, and was acknowledged before the read began. A miss is held to the same rule,
 * as the result of a delete or of the key's empty start, so a lost entry fails too.
 *
 * <p>A write that failed may still land at any time, until a read has shown that it did. Values
 * must be unique. Any thread may call.
 */
public final class History {
  private static final long OPEN = Long.MAX_VALUE;

  /** How far the masters' idea of the time may be from the checker's. */
  private static final long EXPIRY_TOLERANCE_MILLIS = 1_000;

  private final LongSupplier millis;
  private final Map<String, List<Write>> writes = new HashMap<>();
  private boolean evicts;
  private long ticks;

  public History() {
    this(System::currentTimeMillis);
  }

  public History(LongSupplier millis) {
    this.millis = millis;
  }

  /** From now on any read may miss. */
  public synchronized void allowMisses() {
    evicts = true;
  }

  /** A null value is a delete. */
  public Write beginWrite(String key, String value) {
    return beginWrite(key, value, OPEN);
  }

  public synchronized Write beginWrite(String key, String value, long expiresAtMillis) {
    Write write = new Write(value, expiresAtMillis);
    writesOf(key).add(write);
    return write;
  }

  public synchronized Read beginRead(String key) {
    return new Read(key);
  }

  private List<Write> writesOf(String key) {
    return writes.computeIfAbsent(
        key,
        unused -> {
          Write start = new Write(null, OPEN);
          start.endTick = 0;
          return new ArrayList<>(List.of(start));
        });
  }

  /** A write or delete that is under way. */
  public final class Write {
    private final String value;
    private final long expiresAtMillis;
    private final long beginTick = ++ticks;
    private final long beginMillis = millis.getAsLong();
    private long endTick = OPEN;
    private boolean acknowledged;
    private boolean failed;

    private Write(String value, long expiresAtMillis) {
      this.value = value;
      this.expiresAtMillis = expiresAtMillis;
    }

    public void acknowledged() {
      synchronized (History.this) {
        acknowledged = true;
        endTick = ++ticks;
      }
    }

    /** Its condition did not hold, so no read may ever return it. */
    public void refused() {
      synchronized (History.this) {
        writes.values().forEach(all -> all.remove(this));
      }
    }

    public void failed() {
      synchronized (History.this) {
        failed = true;
      }
    }

    @Override
    public String toString() {
      return (value == null ? "the delete" : "'" + value + "'") + " begun at " + beginMillis;
    }
  }

  /** A read that is under way. One that fails is simply dropped. */
  public final class Read {
    private final String key;
    private final long beginTick = ++ticks;
    private final long beginMillis = millis.getAsLong();

    private Read(String key) {
      this.key = key;
    }

    /** Throws an {@link AssertionError} unless the value, or null for a miss, was allowed. */
    public void returned(String value) {
      synchronized (History.this) {
        List<Write> all = writesOf(key);
        Write newest = all.get(0);
        for (Write write : all) {
          if (write.acknowledged && write.endTick < beginTick) {
            newest = write;
          }
        }
        if (value == null) {
          checkMiss(all, newest);
        } else {
          checkHit(all, newest, value);
        }
      }
    }

    private boolean isCurrent(Write write, Write newest) {
      return write == newest || write.endTick > newest.beginTick;
    }

    private void checkMiss(List<Write> all, Write newest) {
      long latestMillis = millis.getAsLong() + EXPIRY_TOLERANCE_MILLIS;
      boolean nothingAcknowledged = !newest.acknowledged;
      if (!evicts
          && !nothingAcknowledged
          && all.stream()
              .filter(write -> isCurrent(write, newest))
              .noneMatch(write -> write.value == null || write.expiresAtMillis <= latestMillis)) {
        throw violation("lost entry", "missed, after " + newest + " was acknowledged");
      }
    }

    private void checkHit(List<Write> all, Write newest, String value) {
      Write source =
          all.stream()
              .filter(write -> value.equals(write.value))
              .findAny()
              .orElseThrow(() -> violation("invented value", "returned '" + value + "'"));
      if (newest.acknowledged && !isCurrent(source, newest)) {
        throw violation(
            "stale read", "returned " + source + ", after " + newest + " was acknowledged");
      }
      if (source.expiresAtMillis <= beginMillis - EXPIRY_TOLERANCE_MILLIS) {
        throw violation(
            "stale read", "returned " + source + ", expired at " + source.expiresAtMillis);
      }
      if (source.failed && source.endTick == OPEN) {
        source.endTick = ++ticks;
      }
    }

    private AssertionError violation(String kind, String what) {
      return new AssertionError(
          kind + ": a read of '" + key + "' begun at " + beginMillis + " " + what);
    }
  }
}
