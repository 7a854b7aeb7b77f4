package io.ringcache.master.data.coordinator;

import io.ringcache.common.link.Request;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.View;

/**
 * Keeps the nodes from restoring copies while one coordinator's scans, or its counts, go on. Those
 * take a key from a later owner only if the earlier ones lack it, and so would pass over one that
 * an earlier owner has restored since its turn. It waits for no reply: a link keeps its order, so
 * the pause is there before the next listing.
 */
final class RestorePause {
  private static final int RENEWALS_PER_PAUSE = 4;

  private final Coordinator coordinator;
  private final int millis;
  private long sentInEpoch;
  private long renewAtMillis;

  /** It lasts at least three quarters of this time after each call. */
  RestorePause(Coordinator coordinator, int millis) {
    this.coordinator = coordinator;
    this.millis = millis;
  }

  void prolong(View view, long nowMillis) {
    if (Feature.SHARED_USE.isIn(view)
        && (view.epoch() != sentInEpoch || nowMillis >= renewAtMillis)) {
      sentInEpoch = view.epoch();
      renewAtMillis = nowMillis + millis / RENEWALS_PER_PAUSE;
      // All pauses of one length share an ID, and so never end each other early.
      coordinator.askAll(
          view.voters(),
          view.epoch(),
          new Request.PauseRestores(millis, millis, false),
          unused -> {});
    }
  }
}
