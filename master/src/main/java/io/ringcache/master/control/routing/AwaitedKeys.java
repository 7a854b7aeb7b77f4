package io.ringcache.master.control.routing;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The keys whose every current copy is on a node that is down. They fail at first, and miss once
 * that has lasted for REPLACE_AFTER. Waiting costs nothing more, so they are given up only when a
 * write needs one of them: after it, the copies that return would be out of date.
 */
public final class AwaitedKeys {
  private static final long NEVER = Long.MAX_VALUE / 2;

  /** Losses that follow each other this closely are reported as one. */
  private static final long ONE_LOSS_MILLIS = 60_000;

  private final MembershipState state;
  private long sinceMillis = NEVER;
  private long neededUntilMillis;

  public AwaitedKeys(MembershipState state) {
    this.state = state;
  }

  void follow(Placement placement) {
    if (placement.groups().stream()
        .noneMatch(it -> it.source() instanceof Owners.CopySource.Awaited)) {
      sinceMillis = NEVER;
      neededUntilMillis = 0;
    } else {
      sinceMillis = Math.min(sinceMillis, state.nowMillis());
      // An operator who has a master go on without a quorum has given its nodes up.
      neededUntilMillis = state.isQuorumWaived() ? NEVER : neededUntilMillis;
    }
  }

  boolean miss() {
    return state.millisSince(sinceMillis) >= state.timing().replaceAfterMillis();
  }

  /** A write waits for one of them. It says so again for as long as it does. */
  public void need() {
    neededUntilMillis =
        Math.max(neededUntilMillis, state.nowMillis() + state.timing().intervalMillis());
  }

  public boolean areNeededHere() {
    return state.nowMillis() < neededUntilMillis;
  }

  /** A master that is too old to say so is taken to need them. */
  public boolean areNeeded() {
    MasterStatus peer = state.roster().peerNow();
    return areNeededHere()
        || (peer != null
            && (peer.outlook().needsAwaitedKeys()
                || !Feature.GIVE_UP_ON_DEMAND.isIn(peer.vote().levels())));
  }

  /** What the next view gives up that the present one has not; null if nothing. */
  public @Nullable Loss lossBetween(Placement present, View next) {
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
      ProbeTarget.Heard<NodeStatus> heard = state.roster().heardOf(member);
      if (!owned.and(lost).isEmpty()) {
        nodes.add(member.id());
      }
      if (heard != null && !owned.isEmpty()) {
        allKeys = Math.max(allKeys, heard.status().stats().entries() / owned.share());
      }
    }
    long nowMillis = state.clock().wallMillis();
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
    return owners.source() instanceof Owners.CopySource.Lost
        && owners.serving().stream().anyMatch(it -> it.history().upUntilEpoch() > 0);
  }
}
