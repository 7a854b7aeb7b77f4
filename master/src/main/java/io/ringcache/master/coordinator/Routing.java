package io.ringcache.master.coordinator;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Placement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What membership tells the coordinators: the view to go by, and when they may. Times are on the
 * monotonic clock.
 *
 * @param placement null while the master has no view
 * @param leaseEndMillis from then on another master may have moved on without this one
 * @param writesFromMillis before then the other master may still read by an earlier view
 * @param trouble why requests cannot be served, for when they cannot
 * @param hopeless whether that has lasted so long that requests should not wait for it to end
 */
public record Routing(
    @Nullable Placement placement,
    long leaseEndMillis,
    long writesFromMillis,
    String trouble,
    boolean hopeless) {

  public static final Routing STARTING =
      new Routing(null, Long.MIN_VALUE, Long.MAX_VALUE, "the master is starting", false);

  /** The view's epoch, or 0 while there is none. */
  public long epoch() {
    return placement == null ? 0 : placement.view().epoch();
  }

  public List<Address> masters() {
    return placement == null ? List.of() : placement.view().masters();
  }

  public boolean allowsReadsAt(long nowMillis) {
    return placement != null && nowMillis < leaseEndMillis;
  }

  public boolean allowsWritesAt(long nowMillis) {
    return allowsReadsAt(nowMillis) && nowMillis >= writesFromMillis;
  }
}
