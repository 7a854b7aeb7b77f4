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
 * The keys that the other master may have a shadow of. For each, this master has promised to
 * acknowledge no write until the other has given the shadow up, or the term of the promise is over.
 * A write uses the promise up, so a key that is written all the time costs few calls.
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

    /** The writes that wait for the recall. While there are any, the cover is not renewed. */
    final List<Runnable> waiting = new ArrayList<>();

    long untilMillis;

    Grant(Address holder) {
      this.holder = holder;
    }
  }

  private final HotKeyCache.Dependencies deps;
  private final Map<Bytes, Grant> covers = new ConcurrentHashMap<>();
  private final Map<Bytes, Grant> toRecall = new LinkedHashMap<>();
  private final long forgottenUntilMillis;

  public HotKeyLeases(HotKeyCache.Dependencies deps) {
    this.deps = deps;
    this.forgottenUntilMillis = deps.clock().monotonicMillis() + TERM_MILLIS + MARGIN_MILLIS;
  }

  /**
   * Whether every shadow that another master may have is known here. That is not so while the
   * promises of an earlier run may last, nor while the other master believes that it is alone.
   */
  public boolean areKnown(List<Address> masters, long nowMillis) {
    return masters.size() == 1
        ? masters.contains(deps.self().get())
        : nowMillis >= forgottenUntilMillis;
  }

  /** Answers {@link HotKeyPeer#askLease}. */
  public synchronized List<Bytes> grant(Address asker, List<Bytes> keys) {
    long nowMillis = deps.clock().monotonicMillis();
    covers.values().removeIf(grant -> grant.untilMillis <= nowMillis && grant.waiting.isEmpty());
    List<Bytes> granted = new ArrayList<>();
    for (Bytes key : keys.subList(0, Math.min(keys.size(), HotKeyCache.MAX_KEYS))) {
      Grant grant = covers.computeIfAbsent(key, unused -> new Grant(asker));
      if (grant.holder.equals(asker) && grant.waiting.isEmpty()) {
        grant.untilMillis = nowMillis + TERM_MILLIS + MARGIN_MILLIS;
        granted.add(key);
      }
    }
    return granted;
  }

  /** A quick test for most writes: if it is false, they can be acknowledged at once. */
  public boolean mayInclude(Bytes key) {
    return !covers.isEmpty() && covers.containsKey(key);
  }

  /** Runs the task, on any thread, once no shadow from before this call can be read. */
  public synchronized void revoke(Bytes key, Runnable then) {
    Grant grant = covers.get(key);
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
    if (leftMillis > 0 && toRecall.put(key, grant) == null && toRecall.size() == 1) {
      deps.scheduler().after(0, this::sendRecalls);
    }
  }

  /** The same, for all keys of some kind. */
  public synchronized void revoke(Predicate<Bytes> keys, Runnable then) {
    List<Bytes> covered = covers.keySet().stream().filter(keys).toList();
    AtomicInteger missing = new AtomicInteger(covered.size() + 1);
    Runnable countDown =
        () -> {
          if (missing.decrementAndGet() == 0) {
            then.run();
          }
        };
    covered.forEach(key -> revoke(key, countDown));
    countDown.run();
  }

  private synchronized void sendRecalls() {
    Map<Address, Map<Bytes, Grant>> byHolder = new LinkedHashMap<>();
    toRecall.forEach(
        (key, grant) ->
            byHolder
                .computeIfAbsent(grant.holder, unused -> new LinkedHashMap<>())
                .put(key, grant));
    toRecall.clear();
    byHolder.forEach(
        (holder, batch) ->
            deps.peer()
                .revoke(holder, List.copyOf(batch.keySet()), () -> batch.forEach(this::release)));
  }

  private synchronized void release(Bytes key, Grant grant) {
    if (covers.remove(key, grant)) {
      grant.waiting.forEach(Runnable::run);
    }
  }
}
