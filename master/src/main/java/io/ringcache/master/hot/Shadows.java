package io.ringcache.master.hot;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.Scheduler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds a master's hot keys, and keeps a {@link Shadow} for each. Four times a second it asks the
 * other master to cover them: see {@link Covers} for that side. It has no thread, socket or clock
 * of its own, and any thread may call it.
 */
public final class Shadows {
  public static final int MAX_KEYS = 128;

  private static final int ROUND_MILLIS = 250;

  /** A key with less of the reads than this is not worth a shadow, however busy the master is. */
  private static final double MIN_SHARE = 0.001;

  /**
   * What shadows and covers need from their process.
   *
   * @param masters those in the present view; empty while there is none
   */
  public record Surroundings(
      Supplier<Address> self,
      Supplier<List<Address>> masters,
      Clock clock,
      Scheduler scheduler,
      Peer peer) {}

  private final int hotPerSecond;
  private final Surroundings around;
  private final Tally tally = new Tally();
  private final LongAdder hits = new LongAdder();
  private final LongAdder sharedTrips = new LongAdder();
  private volatile Map<Bytes, Shadow> shadows = Map.of();
  private long roundStartMillis;

  /** A key is hot from {@code hotPerSecond} reads a second on; with 0, none is. */
  public Shadows(int hotPerSecond, Surroundings around) {
    this.hotPerSecond = hotPerSecond;
    this.around = around;
    this.roundStartMillis = around.clock().monotonicMillis();
    around.scheduler().after(ROUND_MILLIS, this::endRound);
  }

  /** Counts a read, and returns the key's shadow if it is hot. */
  public @Nullable Shadow onRead(Bytes key, int dice) {
    tally.read(key, dice);
    return of(key);
  }

  /** To be called before anyone hears how a write through this master has ended. */
  public void onWritten(Bytes key) {
    Shadow shadow = of(key);
    if (shadow != null) {
      shadow.forget();
    }
  }

  /** The same, for all keys of some kind. */
  public void onWritten(Predicate<Bytes> keys) {
    shadows.keySet().stream().filter(keys).forEach(this::onWritten);
  }

  /** The other master has written these keys, and waits for this call to return. */
  public void onRecall(List<Bytes> keys) {
    keys.forEach(this::uncover);
  }

  public List<Rate> hottest() {
    return tally.rates();
  }

  public boolean isShadowed(Bytes key) {
    Shadow shadow = of(key);
    return shadow != null && shadow.isCovered(around.clock().monotonicMillis());
  }

  public void countHit() {
    hits.increment();
  }

  public void countSharedTrips(int reads) {
    sharedTrips.add(reads);
  }

  public long hits() {
    return hits.sum();
  }

  public void write(Metrics out) {
    out.gauge("master_hot_keys", "Keys that are read often enough to be shadowed.", shadows.size());
    out.counter("master_shadow_hit_total", "Reads answered from a shadow.", hits());
    out.counter("master_shared_read_total", "Reads that took another's trip.", sharedTrips.sum());
  }

  private @Nullable Shadow of(Bytes key) {
    Map<Bytes, Shadow> all = shadows;
    return all.isEmpty() ? null : all.get(key);
  }

  private void uncover(Bytes key) {
    Shadow shadow = of(key);
    if (shadow != null) {
      shadow.uncover();
    }
  }

  private void endRound() {
    around.scheduler().after(ROUND_MILLIS, this::endRound);
    long nowMillis = around.clock().monotonicMillis();
    tally.endRound(nowMillis - roundStartMillis);
    roundStartMillis = nowMillis;
    double least = Math.max(hotPerSecond, MIN_SHARE * tally.totalPerSecond());
    Map<Bytes, Shadow> hot = new LinkedHashMap<>();
    for (Rate rate : tally.rates()) {
      if (hotPerSecond > 0 && rate.perSecond() >= least) {
        hot.put(rate.key(), Objects.requireNonNullElseGet(of(rate.key()), Shadow::new));
      }
    }
    // First, as a read that is under way still has the shadow that writes no longer find.
    shadows.keySet().stream().filter(key -> !hot.containsKey(key)).forEach(this::uncover);
    shadows = hot;
    if (!hot.isEmpty()) {
      seekCover(hot, nowMillis);
    }
  }

  private void seekCover(Map<Bytes, Shadow> hot, long askedMillis) {
    List<Address> masters = around.masters().get();
    Map<Bytes, Long> tickets = new HashMap<>();
    hot.forEach((key, shadow) -> tickets.put(key, shadow.ticket()));
    Consumer<List<Bytes>> cover =
        granted -> {
          for (Bytes key : granted) {
            Shadow shadow = hot.get(key);
            if (shadow != null) {
              long ticket = requireNonNull(tickets.get(key));
              shadow.cover(
                  ticket,
                  masters,
                  askedMillis + Covers.TERM_MILLIS,
                  around.clock().monotonicMillis());
            }
          }
        };
    List<Bytes> keys = List.copyOf(hot.keySet());
    List<Address> others = new ArrayList<>(masters);
    if (others.isEmpty()) {
      return;
    }
    Address self = around.self().get();
    if (!others.remove(self) || others.contains(self)) {
      return;
    }
    if (others.isEmpty()) {
      cover.accept(keys);
    } else {
      around.peer().askCover(others.get(0), keys, cover);
    }
  }
}
