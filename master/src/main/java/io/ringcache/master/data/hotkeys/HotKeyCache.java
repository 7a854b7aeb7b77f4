package io.ringcache.master.data.hotkeys;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.probe.UseStats;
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
 * Finds a master's hot keys, and keeps a {@link HotKeyCopy} for each. Four times a second it asks
 * the other master for a lease on them: see {@link HotKeyLeases} for that side. It has no thread,
 * socket or clock of its own, and any thread may call it.
 */
public final class HotKeyCache {
  public static final int MAX_KEYS = 128;

  private static final int ROUND_MILLIS = 250;

  /** A key with less of the reads than this is not worth a copy, however busy the master is. */
  private static final double MIN_SHARE = 0.001;

  /**
   * What the copies and their leases need from their process.
   *
   * @param masters those in the present view; empty while there is none
   */
  public record Dependencies(
      Supplier<Address> self,
      Supplier<List<Address>> masters,
      Clock clock,
      Scheduler scheduler,
      HotKeyPeer peer) {}

  private final int hotPerSecond;
  private final Dependencies deps;
  private final HeavyHitters hitters = new HeavyHitters();
  private final LongAdder hits = new LongAdder();
  private final LongAdder entriesInRound = new LongAdder();
  private final LongAdder sharedReads = new LongAdder();
  private volatile Map<Bytes, HotKeyCopy> copies = Map.of();
  private long roundStartMillis;

  private volatile double recentHits;

  /** A key is hot from {@code hotPerSecond} reads a second on; with 0, none is. */
  public HotKeyCache(int hotPerSecond, Dependencies deps) {
    this.hotPerSecond = hotPerSecond;
    this.deps = deps;
    this.roundStartMillis = deps.clock().monotonicMillis();
    deps.scheduler().after(ROUND_MILLIS, this::endRound);
  }

  /** Counts a read, and returns the key's copy if it is hot. */
  public @Nullable HotKeyCopy onRead(Bytes key, int random) {
    hitters.read(key, random);
    return of(key);
  }

  /** To be called before anyone hears how a write through this master has ended. */
  public void onWritten(Bytes key) {
    HotKeyCopy copy = of(key);
    if (copy != null) {
      copy.forget();
    }
  }

  /** The same, for all keys of some kind. */
  public void onWritten(Predicate<Bytes> keys) {
    copies.keySet().stream().filter(keys).forEach(this::onWritten);
  }

  /** The other master has written these keys, and waits for this call to return. */
  public void onRevoke(List<Bytes> keys) {
    keys.forEach(this::revoke);
  }

  public List<KeyRate> hottest() {
    return hitters.rates();
  }

  public boolean hasCopy(Bytes key) {
    HotKeyCopy copy = of(key);
    return copy != null && copy.isLeased(deps.clock().monotonicMillis());
  }

  /** Counts a read that a copy has answered, which may also say that the key is absent. */
  public void countHit(boolean withEntry) {
    hits.increment();
    if (withEntry) {
      entriesInRound.increment();
    }
  }

  public void countSharedReads(int reads) {
    sharedReads.add(reads);
  }

  public long hits() {
    return hits.sum();
  }

  /** The hits that found an entry, weighed by their age as the nodes weigh theirs. */
  public double recentHits() {
    return recentHits;
  }

  public void write(Metrics out) {
    out.gauge(
        "master_hot_keys",
        "Keys that are read often enough to be copied to this master.",
        copies.size());
    out.counter(
        "master_shadow_hit_total", "Reads answered from a master's copy of a hot key.", hits());
    out.counter(
        "master_shared_read_total",
        "Reads that shared another's read of the nodes.",
        sharedReads.sum());
  }

  private @Nullable HotKeyCopy of(Bytes key) {
    Map<Bytes, HotKeyCopy> all = copies;
    return all.isEmpty() ? null : all.get(key);
  }

  private void revoke(Bytes key) {
    HotKeyCopy copy = of(key);
    if (copy != null) {
      copy.revoke();
    }
  }

  private void endRound() {
    deps.scheduler().after(ROUND_MILLIS, this::endRound);
    long nowMillis = deps.clock().monotonicMillis();
    hitters.endRound(nowMillis - roundStartMillis);

    double earlierHits = recentHits * UseStats.weightAfter(nowMillis - roundStartMillis);
    recentHits = earlierHits + entriesInRound.sumThenReset();
    roundStartMillis = nowMillis;
    double least = Math.max(hotPerSecond, MIN_SHARE * hitters.totalPerSecond());
    Map<Bytes, HotKeyCopy> hot = new LinkedHashMap<>();
    for (KeyRate rate : hitters.rates()) {
      if (hotPerSecond > 0 && rate.perSecond() >= least) {
        hot.put(rate.key(), Objects.requireNonNullElseGet(of(rate.key()), HotKeyCopy::new));
      }
    }
    // First, as a read that is under way still has the copy that writes no longer find.
    copies.keySet().stream().filter(key -> !hot.containsKey(key)).forEach(this::revoke);
    copies = hot;
    if (!hot.isEmpty()) {
      renewLeases(hot, nowMillis);
    }
  }

  private void renewLeases(Map<Bytes, HotKeyCopy> hot, long askedMillis) {
    List<Address> masters = deps.masters().get();
    Map<Bytes, Long> tickets = new HashMap<>();
    hot.forEach((key, copy) -> tickets.put(key, copy.revocations()));
    Consumer<List<Bytes>> take =
        granted -> {
          for (Bytes key : granted) {
            HotKeyCopy copy = hot.get(key);
            if (copy != null) {
              long ticket = requireNonNull(tickets.get(key));
              copy.grant(
                  ticket,
                  masters,
                  askedMillis + HotKeyLeases.TERM_MILLIS,
                  deps.clock().monotonicMillis());
            }
          }
        };
    List<Bytes> keys = List.copyOf(hot.keySet());
    List<Address> others = new ArrayList<>(masters);
    if (others.isEmpty()) {
      return;
    }
    Address self = deps.self().get();
    if (!others.remove(self) || others.contains(self)) {
      return;
    }
    if (others.isEmpty()) {
      take.accept(keys);
    } else {
      deps.peer().askLease(others.get(0), keys, take);
    }
  }
}
