package io.ringcache.master.hot;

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
public final class Covers {
  /** The asker counts it from when it asked, and the granter from when it granted. */
  static final int TERM_MILLIS = 750;

  /** Clocks that run at nearly the same rate, and are read in whole milliseconds. */
  private static final int MARGIN_MILLIS = 10;

  private static final class Cover {
    final Address holder;

    /** The writes that wait for the recall. While there are any, the cover is not renewed. */
    final List<Runnable> waiting = new ArrayList<>();

    long untilMillis;

    Cover(Address holder) {
      this.holder = holder;
    }
  }

  private final Shadows.Surroundings around;
  private final Map<Bytes, Cover> covers = new ConcurrentHashMap<>();
  private final Map<Bytes, Cover> toRecall = new LinkedHashMap<>();
  private final long forgottenUntilMillis;

  public Covers(Shadows.Surroundings around) {
    this.around = around;
    this.forgottenUntilMillis = around.clock().monotonicMillis() + TERM_MILLIS + MARGIN_MILLIS;
  }

  /**
   * Whether every shadow that another master may have is known here. That is not so while the
   * promises of an earlier run may last, nor while the other master believes that it is alone.
   */
  public boolean areKnown(List<Address> masters, long nowMillis) {
    return masters.size() == 1
        ? masters.contains(around.self().get())
        : nowMillis >= forgottenUntilMillis;
  }

  /** Answers {@link Peer#askCover}. */
  public synchronized List<Bytes> grant(Address asker, List<Bytes> keys) {
    long nowMillis = around.clock().monotonicMillis();
    covers.values().removeIf(cover -> cover.untilMillis <= nowMillis && cover.waiting.isEmpty());
    List<Bytes> granted = new ArrayList<>();
    for (Bytes key : keys.subList(0, Math.min(keys.size(), Shadows.MAX_KEYS))) {
      Cover cover = covers.computeIfAbsent(key, unused -> new Cover(asker));
      if (cover.holder.equals(asker) && cover.waiting.isEmpty()) {
        cover.untilMillis = nowMillis + TERM_MILLIS + MARGIN_MILLIS;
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
  public synchronized void recall(Bytes key, Runnable then) {
    Cover cover = covers.get(key);
    if (cover == null) {
      around.scheduler().after(0, then);
      return;
    }
    cover.waiting.add(then);
    if (cover.waiting.size() > 1) {
      return;
    }
    long leftMillis = cover.untilMillis - around.clock().monotonicMillis();
    around.scheduler().after(Math.max(0, leftMillis), () -> release(key, cover));
    if (leftMillis > 0 && toRecall.put(key, cover) == null && toRecall.size() == 1) {
      around.scheduler().after(0, this::sendRecalls);
    }
  }

  /** The same, for all keys of some kind. */
  public synchronized void recall(Predicate<Bytes> keys, Runnable then) {
    List<Bytes> covered = covers.keySet().stream().filter(keys).toList();
    AtomicInteger missing = new AtomicInteger(covered.size() + 1);
    Runnable countDown =
        () -> {
          if (missing.decrementAndGet() == 0) {
            then.run();
          }
        };
    covered.forEach(key -> recall(key, countDown));
    countDown.run();
  }

  private synchronized void sendRecalls() {
    Map<Address, Map<Bytes, Cover>> byHolder = new LinkedHashMap<>();
    toRecall.forEach(
        (key, cover) ->
            byHolder
                .computeIfAbsent(cover.holder, unused -> new LinkedHashMap<>())
                .put(key, cover));
    toRecall.clear();
    byHolder.forEach(
        (holder, batch) ->
            around
                .peer()
                .recall(holder, List.copyOf(batch.keySet()), () -> batch.forEach(this::release)));
  }

  private synchronized void release(Bytes key, Cover cover) {
    if (covers.remove(key, cover)) {
      cover.waiting.forEach(Runnable::run);
    }
  }
}
