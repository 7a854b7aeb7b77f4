package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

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
 * @param former what is left of the lease on the view before. While it is not known which of the
 *     two counts, a key that has the same readers in both can be read all the same.
 * @param awaitedKeysMiss whether the keys that wait for a node have done so for REPLACE_AFTER
 * @param trouble why requests cannot be served, for when they cannot
 * @param hopeless whether that has lasted so long that requests should not wait for it to end
 */
public record Routing(
    @Nullable Placement placement,
    long leaseEndMillis,
    long writesFromMillis,
    @Nullable Routing former,
    Overlap overlap,
    boolean awaitedKeysMiss,
    String trouble,
    boolean hopeless) {

  public static final Routing STARTING =
      new Routing(
          null,
          Long.MIN_VALUE,
          Long.MAX_VALUE,
          null,
          Overlap.NONE,
          false,
          "the master is starting",
          false);

  /**
   * See {@link ViewChangeover}.
   *
   * @param endMillis until then a master may be serving by the view before
   * @param allAreReady whether the masters and the nodes could all go over to this one at once
   */
  public record Overlap(long endMillis, boolean allAreReady) {
    public static final Overlap NONE = new Overlap(Long.MIN_VALUE, false);
  }

  /** What is left of it once there is a later view. */
  public Routing until(long endMillis) {
    return new Routing(
        placement, endMillis, writesFromMillis, null, overlap, awaitedKeysMiss, trouble, hopeless);
  }

  Routing withoutWrites() {
    return new Routing(
        placement,
        leaseEndMillis,
        Long.MAX_VALUE,
        former,
        overlap,
        awaitedKeysMiss,
        trouble,
        hopeless);
  }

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
    if (placement == null || former == null || !former.allowsReadsAt(nowMillis)) {
      return false;
    }
    List<Member> readers = placement.ownersOf(key).readers();
    return !readers.isEmpty()
        && incarnationsOf(readers)
            .equals(incarnationsOf(requireNonNull(former.placement()).ownersOf(key).readers()));
  }

  public boolean allowsWritesAt(long nowMillis) {
    return allowsReadsAt(nowMillis) && nowMillis >= writesFromMillis;
  }

  private static List<Long> incarnationsOf(List<Member> nodes) {
    return nodes.stream().map(Member::incarnation).toList();
  }
}
