package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/**
 * Finds out how many of a node's keys, and of the reads that it answers, have a second copy. It
 * asks the other readers for a sample of each. While no node is crowded every reader has every key,
 * and the view alone gives the answer.
 */
final class CopyCensus {
  private static final int SAMPLE_KEYS = 256;

  /** Hits are looked into at every tick, while their keys are still where the read found them. */
  private static final int SAMPLE_HITS = 6;

  /** What the hits so far count for beside a new one. */
  private static final double HIT_FADING = 0.998;

  /** What the rounds so far count for beside a new one. */
  private static final double FADING = 0.6;

  /** A weighted count of keys, and of those among them that have a second copy. */
  private static final class Tally {
    double samples;
    double all;
    double copied;

    void add(double sample, double weight, int copies) {
      samples += sample;
      all += weight;
      copied += copies > 1 ? weight : 0;
    }

    void fade(double factor) {
      samples *= factor;
      all *= factor;
      copied *= factor;
    }
  }

  private final String id;
  private final Store store;
  private final UseFeed feed;
  private final Links links;

  /** A key with n copies is met at n nodes, so each counts an nth of it. */
  private final Tally keys = new Tally();

  private final Tally hits = new Tally();
  private final Tally byTheView = new Tally();
  private long cursor;
  private int unanswered;

  CopyCensus(String id, Store store, Links links) {
    this.id = id;
    this.store = store;
    this.feed = new UseFeed(store);
    this.links = links;
  }

  void follow(Placement placement) {
    forget();
    byTheView.fade(0);
    for (int count = 1; count <= placement.view().serving().replicationFactor(); count++) {
      int readers = count;
      double share =
          placement.arcsWhere(it -> it.readers().size() == readers && it.isReadFrom(id)).share();
      byTheView.add(share, share / readers, readers);
    }
  }

  void forget() {
    keys.fade(0);
    hits.fade(0);
  }

  void takeRound(Placement placement, long epoch, long nowMillis) {
    if (unanswered >= SAMPLE_KEYS) {
      return;
    }
    List<Bytes> held = new ArrayList<>();
    cursor =
        store.scan(
            cursor,
            SAMPLE_KEYS,
            KeySelection.ALL.onlyLiveAt(nowMillis),
            (key, version, valueBytes) -> held.add(key));
    keys.fade(FADING);
    held.forEach(
        key -> countCopies(key, placement, epoch, copies -> keys.add(1, 1.0 / copies, copies)));
  }

  void sampleHits(Placement placement, long epoch) {
    List<Bytes> read = feed.takeHits(SAMPLE_HITS);
    if (unanswered < 2 * SAMPLE_KEYS) {
      for (Bytes key : read) {
        countCopies(
            key,
            placement,
            epoch,
            copies -> {
              hits.fade(HIT_FADING);
              hits.add(1, 1, copies);
            });
      }
    }
  }

  UseStats stats() {
    Tally ofKeys = keys.all > 0 ? keys : byTheView;
    Tally ofHits = hits.all > 0 ? hits : ofKeys;
    return new UseStats(
        feed.isCrowded(),
        store.stats().entries() * ratio(ofKeys.all, ofKeys.samples),
        ratio(ofKeys.copied, ofKeys.all),
        ratio(ofHits.copied, ofHits.all),
        feed.hits(),
        feed.misses());
  }

  private void countCopies(Bytes key, Placement placement, long epoch, IntConsumer result) {
    Owners owners = placement.ownersOf(key);
    if (!owners.isReadFrom(id)) {
      return;
    }
    int[] copies = {0};
    int[] missing = {owners.readers().size()};
    Consumer<Boolean> collect =
        holds -> {
          copies[0] += holds ? 1 : 0;
          if (--missing[0] == 0) {
            result.accept(copies[0]);
          }
        };
    for (Member reader : owners.readers()) {
      if (reader.id().equals(id)) {
        collect.accept(true);
      } else {
        unanswered++;
        links.send(
            reader,
            epoch,
            new Request.Get(key, 0, false),
            reply -> {
              unanswered--;
              collect.accept(reply instanceof Reply.Held);
            });
      }
    }
  }

  private static double ratio(double part, double whole) {
    return whole > 0 ? part / whole : 0;
  }
}
