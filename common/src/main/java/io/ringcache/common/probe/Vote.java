package io.ringcache.common.probe;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The part of the answer to a probe that nodes and masters have in common.
 *
 * @param holds the view that the voter has accepted, if any
 * @param view that view in full, if the asker may lack it
 * @param promised the highest ballot granted; no view of a lower epoch is accepted unconfirmed
 * @param promisedTo the incarnation of the master that was granted it
 * @param primarySilentMillis the time since a primary last probed the voter
 * @param oldLeases leases that the voter has backed, on earlier views, which may still be running
 * @param levels the voter's
 * @param mastersHeard the masters that have probed the voter within their lease time
 */
public record Vote(
    @JsonProperty("boot") long incarnation,
    @Nullable ViewId holds,
    boolean confirmed,
    @Nullable View view,
    long promised,
    long promisedTo,
    long primarySilentMillis,
    long uptimeMillis,
    List<OldLease> oldLeases,
    ClusterTime.Reading time,
    FeatureLevels levels,
    List<Address> mastersHeard) {

  /** Release 0.1.0 sends neither of the last two. */
  public Vote {
    levels = Objects.requireNonNullElse(levels, FeatureLevels.FIRST);
    mastersHeard = Objects.requireNonNullElse(mastersHeard, List.of());
  }

  /** A master that may still be serving by an earlier view. */
  public record OldLease(long master, long remainingMillis) {}
}
