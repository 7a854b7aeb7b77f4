package io.ringcache.auxiliary.membership;

import io.ringcache.common.probe.Probe;
import io.ringcache.common.time.Clock;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Whether a rolling restart may go on past a running node. A node cannot tell from its disk whether
 * it should have keys: the disk may be empty or old. So it is not ready until the primary has told
 * it, and it has caught up. It does not wait for masters that are absent, as they may be waiting
 * for it.
 */
final class Readiness {
  private static final int LEASES_FOR_A_PRIMARY = 2;

  /** While a standby is heard, there is soon a primary, unless it lacks a quorum. */
  private static final int LEASES_FOR_A_FAILOVER = 6;

  private final String id;
  private final Clock clock;
  private long primaryHeardMillis;
  private long masterHeardMillis = Long.MIN_VALUE / 2;
  private boolean informed;

  Readiness(String id, Clock clock) {
    this.id = id;
    this.clock = clock;
  }

  /** The node has begun to run. The masters' time to be heard starts now. */
  void start() {
    primaryHeardMillis = clock.monotonicMillis();
  }

  /** Takes in a probe, with the view that the node holds after it. */
  void hear(Probe probe, @Nullable View view, boolean keptOut) {
    masterHeardMillis = clock.monotonicMillis();
    if (probe.primary()) {
      primaryHeardMillis = masterHeardMillis;
      informed |= keptOut || (view != null && view.id().equals(probe.holds()));
    }
  }

  Optional<String> whyNotReady(@Nullable View view, long incarnation, long leaseMillis) {
    long nowMillis = clock.monotonicMillis();
    int leases =
        nowMillis - masterHeardMillis <= leaseMillis ? LEASES_FOR_A_FAILOVER : LEASES_FOR_A_PRIMARY;
    if (nowMillis - primaryHeardMillis > leases * leaseMillis) {
      return Optional.empty();
    }
    if (!informed) {
      return Optional.of("waiting to hear from the primary");
    }
    Member self = view == null || !view.serving().contains(id) ? null : view.member(id);
    boolean behind = self != null && (self.incarnation() != incarnation || !self.up());
    return behind ? Optional.of("catching up") : Optional.empty();
  }
}
