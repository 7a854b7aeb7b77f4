package io.ringcache.master.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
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
 * @param formerLease what is left of the lease on the view before, if reads may go on under it
 * @param awaitedKeysMiss whether the keys that wait for a node have done so for REPLACE_AFTER
 * @param trouble why requests cannot be served, for when they cannot
 * @param hopeless whether that has lasted so long that requests should not wait for it to end
 */
public record Routing(
    @Nullable Placement placement,
    long leaseEndMillis,
    long writesFromMillis,
    @Nullable FormerLease formerLease,
    boolean awaitedKeysMiss,
    String trouble,
    boolean hopeless) {

  public static final Routing STARTING =
      new Routing(
          null, Long.MIN_VALUE, Long.MAX_VALUE, null, false, "the master is starting", false);

  /**
   * While a new view is being agreed, it is not known which of the two counts. A key that has the
   * same readers in both can be read all the same.
   */
  public record FormerLease(Placement placement, long endMillis) {}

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

  public boolean allowsReadOf(Bytes key, long nowMillis) {
    if (allowsReadsAt(nowMillis)) {
      return true;
    }
    if (placement == null || formerLease == null || nowMillis >= formerLease.endMillis()) {
      return false;
    }
    List<Member> readers = placement.ownersOf(key).readers();
    return !readers.isEmpty()
        && bootsOf(readers).equals(bootsOf(formerLease.placement().ownersOf(key).readers()));
  }

  public boolean allowsWritesAt(long nowMillis) {
    return allowsReadsAt(nowMillis) && nowMillis >= writesFromMillis;
  }

  private static List<Long> bootsOf(List<Member> nodes) {
    return nodes.stream().map(Member::boot).toList();
  }
}
