package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The keys whose every current copy is on a node that is down. They fail at first, and miss once
 * that has lasted for REPLACE_AFTER. Waiting costs nothing more, so they are given up only when a
 * write needs one of them: after it, the copies that return would be out of date.
 */
final class AwaitedKeys {
  private static final long NEVER = Long.MAX_VALUE / 2;

  /** Losses that follow each other this closely are reported as one. */
  private static final long ONE_LOSS_MILLIS = 60_000;

  private final Situation at;
  private long sinceMillis = NEVER;
  private long neededUntilMillis;

  AwaitedKeys(Situation at) {
    this.at = at;
  }

  void follow(Placement placement) {
    if (placement.groups().stream().noneMatch(it -> it.source() instanceof Owners.Source.Awaited)) {
      sinceMillis = NEVER;
      neededUntilMillis = 0;
    } else {
      sinceMillis = Math.min(sinceMillis, at.nowMillis());
      // An operator who has a master go on without a quorum has given its nodes up.
      neededUntilMillis = at.isQuorumWaived() ? NEVER : neededUntilMillis;
    }
  }

  boolean miss() {
    return at.nowMillis() - sinceMillis >= at.timing().replaceAfterMillis();
  }

  /** A write waits for one of them. It says so again for as long as it does. */
  void need() {
    neededUntilMillis = Math.max(neededUntilMillis, at.nowMillis() + at.timing().intervalMillis());
  }

  boolean areNeededHere() {
    return at.nowMillis() < neededUntilMillis;
  }

  /** A master that is too old to say so is taken to need them. */
  boolean areNeeded() {
    MasterStatus peer = at.roster().peerNow();
    return areNeededHere()
        || (peer != null
            && (peer.outlook().needsAwaitedKeys()
                || !Feature.GIVE_UP_ON_DEMAND.isIn(peer.vote().levels())));
  }

  /** What the next view gives up that the present one has not; null if nothing. */
  @Nullable Loss lossBetween(Placement present, View next) {
    if (next.members().stream().allMatch(it -> it.up() || !next.serving().contains(it.id()))) {
      return null;
    }
    Placement after = new Placement(next, present);
    Arcs lost =
        after.arcsWhere(AwaitedKeys::isLost).without(present.arcsWhere(AwaitedKeys::isLost));
    if (lost.isEmpty()) {
      return null;
    }
    Set<String> nodes = new TreeSet<>();
    double allKeys = 0;
    for (Member member : next.members()) {
      Arcs owned = after.arcsWhere(owners -> owners.serving().contains(member));
      Contact.Heard<NodeStatus> heard = at.roster().heardOf(member);
      if (!owned.and(lost).isEmpty()) {
        nodes.add(member.id());
      }
      if (heard != null && !owned.isEmpty()) {
        allKeys = Math.max(allKeys, heard.status().figures().entries() / owned.share());
      }
    }
    long nowMillis = at.clock().wallMillis();
    double share = lost.share();
    long entries = Math.round(share * allKeys);
    Loss before = next.loss();
    if (before != null && Math.abs(nowMillis - before.atMillis()) < ONE_LOSS_MILLIS) {
      share = Math.min(1, share + before.share());
      entries += before.entries();
      nodes.addAll(before.nodes());
    }
    return new Loss(nowMillis, share, entries, List.copyOf(nodes));
  }

  /** The keys of a new cluster have no source either, and there is nothing to lose. */
  private static boolean isLost(Owners owners) {
    return owners.source() instanceof Owners.Source.Lost
        && owners.serving().stream().anyMatch(it -> it.standing().upUntilEpoch() > 0);
  }
}
