package io.ringcache.auxiliary.replica;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * For which keys, and since which view, this node has seen every write. Any thread may call it.
 *
 * <p>A node that was away checks each of its entries against a source. If the source lacks the key,
 * it was either deleted or only evicted there. Dropping it in both cases would cost a full cache
 * much at each restart, and nearly all its cold keys if second copies yield. So the source vouches
 * for the entry if it has been a witness since the other left, and has let go nothing newer of that
 * key.
 *
 * <p>A node is a witness of the keys that it is read from, for as long as it stays up and the
 * serving ring stays the same. It starts again when every node is in sync, as the store then
 * forgets what it let go; and at a purge, which deletes only the keys that it finds. A node that is
 * not up is a witness of the keys that it is its own source for: nobody has taken a write of those
 * since it was last up. That is not so after a crash. It may then lack a key that it never evicted,
 * and vouching would leave that key with one copy, which a conditional write could overlook.
 */
public final class Witness {
  /** It has seen every write to these arcs under a later view than this. */
  private record Claim(Arcs arcs, long afterEpoch) {}

  private final String id;
  private final List<Claim> claims = new ArrayList<>();
  private @Nullable Placement placement;

  Witness(String id) {
    this.id = id;
  }

  /** Whether no node has anything to catch up on. */
  public static boolean isSettled(View view) {
    return view.serving().equals(view.target())
        && view.members().stream().allMatch(it -> it.up() || !view.serving().contains(it.id()));
  }

  /** Goes on under a view in which the node takes part. */
  public synchronized void follow(Placement current) {
    View view = current.view();
    View before = placement == null ? null : placement.view();
    Member self = requireNonNull(view.member(id));
    Member earlier = before == null ? null : before.member(id);
    boolean unbroken =
        before != null
            && earlier != null
            && before.serving().equals(view.serving())
            && earlier.history().upUntilEpoch() == self.history().upUntilEpoch();
    placement = current;
    if (!Feature.VOUCHING.isIn(view)) {
      claims.clear();
    } else if (!self.up()) {
      Owners.CopySource itself = new Owners.CopySource.Copy(self);
      claims.clear();
      if (self.history().hasEveryWrite()) {
        claims.add(
            new Claim(
                current.arcsWhere(it -> it.source().equals(itself)),
                self.history().upUntilEpoch()));
      }
    } else if (!unbroken || isSettled(view)) {
      startAgain();
    } else if (!requireNonNull(earlier).up()) {
      claims.add(claimFromNow(current));
    }
  }

  /** The node no longer takes part, and may miss writes. */
  public synchronized void stop() {
    claims.clear();
    placement = null;
  }

  synchronized void startAgain() {
    claims.clear();
    if (placement != null) {
      claims.add(claimFromNow(placement));
    }
  }

  synchronized boolean hasSeenAll(Bytes key, long afterEpoch) {
    return claims.stream().anyMatch(it -> it.afterEpoch() <= afterEpoch && it.arcs().contains(key));
  }

  private Claim claimFromNow(Placement current) {
    return new Claim(
        current.arcsReadFrom(requireNonNull(current.view().member(id))), current.view().epoch());
  }
}
