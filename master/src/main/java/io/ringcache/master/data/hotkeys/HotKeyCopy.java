package io.ringcache.master.data.hotkeys;

import io.ringcache.common.entry.Found;
import io.ringcache.common.settings.Address;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A master's own copy of one hot key. The copy is good while the key is <i>leased</i>, which means
 * that no write to it can be acknowledged without {@link #forget} or {@link #revoke} being called
 * first. Any thread may call it.
 */
public final class HotKeyCopy {
  /** So that the nodes still see the key in use, and a half-done write is not hidden for long. */
  private static final int LIFE_MILLIS = 250;

  private static final int MAX_VALUE_BYTES = 64 << 10;

  /** A read of the nodes that has begun, and whose result may become the copy. */
  public record Fill(long generation, long epoch, long startMillis) {}

  /** What a read found. */
  public record Held(Fill fill, Optional<Found> found) {}

  private volatile @Nullable Held copy;
  private volatile long leasedUntilMillis = Long.MIN_VALUE;

  /** A lease holds among the masters that it was given by. One who joins them has given none. */
  private volatile List<Address> leasedAmong = List.of();

  private long generation;
  private long revocations;

  /** Returns null unless there is a copy that may be served now, under the view of this epoch. */
  public @Nullable Held current(long epoch, List<Address> masters, long nowMillis) {
    // In this order: a lease that follows a gap is published after the old copy is gone.
    Held held = leasedAmong.equals(masters) && isLeased(nowMillis) ? copy : null;
    return held != null
            && held.fill().epoch() == epoch
            && nowMillis < held.fill().startMillis() + LIFE_MILLIS
        ? held
        : null;
  }

  /** To be called before the read is sent. */
  public synchronized Fill beginFill(long epoch, long nowMillis) {
    return new Fill(generation, epoch, nowMillis);
  }

  /** Keeps what the read found, unless a write has ended since it began. */
  public synchronized void endFill(Fill fill, Optional<Found> found) {
    boolean fits = found.isEmpty() || found.get().entry().value().length() <= MAX_VALUE_BYTES;
    if (fill.generation() == generation && fits) {
      copy = new Held(fill, found);
    }
  }

  boolean isLeased(long nowMillis) {
    return nowMillis < leasedUntilMillis;
  }

  synchronized void forget() {
    generation++;
    copy = null;
  }

  /** Ends the lease, and voids the grants that are on their way. */
  synchronized void revoke() {
    revocations++;
    leasedUntilMillis = Long.MIN_VALUE;
    forget();
  }

  /** To be noted when a lease is asked for, and handed to {@link #grant} when it is granted. */
  synchronized long revocations() {
    return revocations;
  }

  synchronized void grant(long ticket, List<Address> masters, long untilMillis, long nowMillis) {
    if (ticket == revocations) {
      if (!isLeased(nowMillis) || !leasedAmong.equals(masters)) {
        forget();
        leasedUntilMillis = Long.MIN_VALUE;
        leasedAmong = masters;
      }
      leasedUntilMillis = Math.max(leasedUntilMillis, untilMillis);
    }
  }
}
