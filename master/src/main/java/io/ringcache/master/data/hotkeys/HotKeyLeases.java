package io.ringcache.master.data.hotkeys;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;

/**
 * The leases that the other master holds on its copies of hot keys. This master acknowledges no
 * write to such a key until the lease is revoked or has run out. The other gets a new one only when
 * it next asks, so a key that is written all the time costs few calls.
 *
 * <p>It has no thread, socket or clock of its own, and any thread may call it.
 */
public final class HotKeyLeases {
  /** The asker counts it from when it asked, and the granter from when it granted. */
  static final int TERM_MILLIS = 750;

  /** Clocks that run at nearly the same rate, and are read in whole milliseconds. */
  private static final int MARGIN_MILLIS = 10;

  private static final class Grant {
    final Address holder;

    /** The writes that wait for the revocation. While there are any, the lease is not renewed. */
    final List<Runnable> waiting = new ArrayList<>();

    long untilMillis;

    Grant(Address holder) {
      this.holder = holder;
    }
  }

  private final HotKeyCache.Dependencies deps;
  private final Map<Bytes, Grant> grants = new ConcurrentHashMap<>();
  private final Map<Bytes, Grant> toRevoke = new LinkedHashMap<>();
  private final long forgottenUntilMillis;

  public HotKeyLeases(HotKeyCache.Dependencies deps) {
    this.deps = deps;
    this.forgottenUntilMillis = deps.clock().monotonicMillis() + TERM_MILLIS + MARGIN_MILLIS;
  }

  /**
   * Whether every copy that another master may have is known here. That is not so while the leases
   * of an earlier run may last, nor while the other master believes that it is alone.
   */
  public boolean areKnown(List<Address> masters, long nowMillis) {
    return masters.size() == 1
        ? masters.contains(deps.self().get())
        : nowMillis >= forgottenUntilMillis;
  }

  /** Answers {@link HotKeyPeer#askLease}. */
  public synchronized List<Bytes> grant(Address asker, List<Bytes> keys) {
    long nowMillis = deps.clock().monotonicMillis();
    grants.values().removeIf(grant -> grant.untilMillis <= nowMillis && grant.waiting.isEmpty());
    List<Bytes> granted = new ArrayList<>();
    for (Bytes key : keys.subList(0, Math.min(keys.size(), HotKeyCache.MAX_KEYS))) {
      Grant grant = grants.computeIfAbsent(key, unused -> new Grant(asker));
      if (grant.holder.equals(asker) && grant.waiting.isEmpty()) {
        grant.untilMillis = nowMillis + TERM_MILLIS + MARGIN_MILLIS;
        granted.add(key);
      }
    }
    return granted;
  }

  /** A quick test for most writes: if it is false, they can be acknowledged at once. */
  public boolean mayInclude(Bytes key) {
    return !grants.isEmpty() && grants.containsKey(key);
  }

  /** Runs the task, on any thread, once no copy from before this call can be read. */
  public synchronized void revoke(Bytes key, Runnable then) {
    Grant grant = grants.get(key);
    if (grant == null) {
      deps.scheduler().after(0, then);
      return;
    }
    grant.waiting.add(then);
    if (grant.waiting.size() > 1) {
      return;
    }
    long leftMillis = grant.untilMillis - deps.clock().monotonicMillis();
    deps.scheduler().after(Math.max(0, leftMillis), () -> release(key, grant));
    if (leftMillis > 0 && toRevoke.put(key, grant) == null && toRevoke.size() == 1) {
      deps.scheduler().after(0, this::sendRevocations);
    }
  }

  /** The same, for all keys of some kind. */
  public synchronized void revoke(Predicate<Bytes> keys, Runnable then) {
    List<Bytes> leased = grants.keySet().stream().filter(keys).toList();
    AtomicInteger missing = new AtomicInteger(leased.size() + 1);
    Runnable countDown =
        () -> {
          if (missing.decrementAndGet() == 0) {
            then.run();
          }
        };
    leased.forEach(key -> revoke(key, countDown));
    countDown.run();
  }

  private synchronized void sendRevocations() {
    Map<Address, Map<Bytes, Grant>> byHolder = new LinkedHashMap<>();
    toRevoke.forEach(
        (key, grant) ->
            byHolder
                .computeIfAbsent(grant.holder, unused -> new LinkedHashMap<>())
                .put(key, grant));
    toRevoke.clear();
    byHolder.forEach(
        (holder, batch) ->
            deps.peer()
                .revoke(holder, List.copyOf(batch.keySet()), () -> batch.forEach(this::release)));
  }

  private synchronized void release(Bytes key, Grant grant) {
    if (grants.remove(key, grant)) {
      grant.waiting.forEach(Runnable::run);
    }
  }
}
