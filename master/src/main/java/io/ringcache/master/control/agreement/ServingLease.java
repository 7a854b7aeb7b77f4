package io.ringcache.master.control.agreement;

import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import io.ringcache.master.control.probing.Roster;
import io.ringcache.master.control.probing.Timing;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * When a master may serve by the view it holds.
 *
 * <p>It may read for one lease time after a quorum last confirmed the view. A later view needs a
 * quorum too, so from the moment that one is accepted this lease can no longer be renewed.
 *
 * <p>It may write once no other master can still be reading by an earlier view, from a node that
 * the write would leave out, and once most nodes have the view on disk, where a master that
 * restarts will find it.
 */
public final class ServingLease {
  /** A master gives its lease up this much early, as its clock may run slower than a voter's. */
  private static final int DRIFT_PERCENT = 1;

  private final Address self;
  private final Roster roster;
  private final Quorum quorum;
  private final Timing timing;
  private final boolean servesWithoutQuorum;

  private @Nullable ViewId id;
  private long endMillis = Quorum.NEVER;
  private long peerBackedMillis = Quorum.NEVER;
  private long writesFromMillis = Long.MAX_VALUE;
  private long oldLeasesEndMillis = Quorum.NEVER;

  /** When a real quorum was last had, on any view; at first, when the master started. */
  private long lastQuorumMillis;

  ServingLease(
      Address self, Roster roster, Quorum quorum, MembershipSettings settings, long nowMillis) {

    this.self = self;
    this.roster = roster;
    this.quorum = quorum;
    this.timing = Timing.of(settings);
    this.servesWithoutQuorum = settings.servesWithoutQuorum();
    this.lastQuorumMillis = nowMillis;
  }

  /**
   * Until when it may serve clients. A lone master also needs one node's word: a second master can
   * take over with every node, and waits only for the leases that those have backed.
   */
  public long servingEndMillis(View view) {
    if (!view.masters().contains(self) || endMillis == Quorum.NEVER) {
      return Quorum.NEVER;
    }
    long nodesEndMillis =
        view.masters().size() == 1
            ? quorum.anyoneAgreedSince(view, holds(view)) + timing.leaseMillis()
            : Long.MAX_VALUE;
    return early(Math.min(endMillis, nodesEndMillis));
  }

  /**
   * Until when the lease on this view can outlive it, for keys that keep their readers. The other
   * master must have backed it itself, as the voters of a later view need not know of it.
   */
  public long endKnownToEveryWriter(View view) {
    return Math.min(
        servingEndMillis(view),
        view.masters().size() == 1
            ? Long.MAX_VALUE
            : early(peerBackedMillis + timing.leaseMillis()));
  }

  public long writesFromMillis() {
    return writesFromMillis;
  }

  public boolean isHeld(long nowMillis) {
    return nowMillis < endMillis;
  }

  /** Whether it rests on probes that were sent at or after the given time. */
  public boolean wasRenewedSince(long millis) {
    return endMillis != Quorum.NEVER && endMillis - timing.leaseMillis() >= millis;
  }

  public boolean allowsWrites(long nowMillis) {
    return isHeld(nowMillis) && nowMillis >= writesFromMillis;
  }

  /** Whether it is held, or was until a moment ago, when a new view took its place. */
  public boolean wasJustHeld(long nowMillis) {
    return isHeld(nowMillis) || nowMillis < lastQuorumMillis + timing.leaseMillis();
  }

  /** Whether WITHOUT_QUORUM=serve is in force: this master then counts as a quorum by itself. */
  boolean isQuorumWaived(long nowMillis) {
    return servesWithoutQuorum
        && nowMillis >= lastQuorumMillis + timing.leaseMillis() + timing.intervalMillis();
  }

  /** Gives the lease up, if the view is not the one it was for. */
  public void follow(View view) {
    if (!view.id().equals(id)) {
      id = view.id();
      peerBackedMillis = Quorum.NEVER;
      endMillis = Quorum.NEVER;
      writesFromMillis = Long.MAX_VALUE;
    }
  }

  /** Renews the lease from the latest votes, and returns whether a quorum has the view. */
  public boolean renew(View view, boolean confirmed, Vote own, long nowMillis) {
    assert view.id().equals(id) : "the lease is for another view";
    Predicate<Vote> holdsView = holds(view);
    long since = quorum.agreedSince(view, confirmed, holdsView, nowMillis);
    lastQuorumMillis = Math.max(lastQuorumMillis, since);
    peerBackedMillis =
        Math.max(peerBackedMillis, quorum.peerAgreedSince(view.masters(), holdsView));
    boolean waived = isQuorumWaived(nowMillis);
    if (since == Quorum.NEVER && !waived) {
      return false;
    }
    endMillis = Math.max(endMillis, (waived ? nowMillis : since) + timing.leaseMillis());
    if (nowMillis < writesFromMillis) {
      noteOldLeases(view, own, nowMillis);
      if (waived || quorum.majorityAgrees(view, holdsView)) {
        writesFromMillis = oldLeasesEndMillis;
      }
    }
    return true;
  }

  private long early(long millis) {
    return millis - timing.leaseMillis() * DRIFT_PERCENT / 100;
  }

  private static Predicate<Vote> holds(View view) {
    return vote -> view.id().equals(vote.holds());
  }

  private void noteOldLeases(View view, Vote own, long nowMillis) {
    Heard<MasterStatus> peer = roster.peerHeard();
    long movedOn =
        peer != null && view.id().equals(peer.vote().holds()) ? peer.vote().incarnation() : 0;
    // One that has just taken another's place cannot speak for that one's lease.
    if (movedOn != 0 && view.masters().equals(view.formerMasters())) {
      oldLeasesEndMillis = Quorum.NEVER;
    }
    noteOldLeases(own, nowMillis, own.incarnation(), movedOn);
    for (Heard<?> heard : roster.allHeard()) {
      if (view.id().equals(heard.vote().holds())) {
        noteOldLeases(heard.vote(), heard.receivedMillis(), own.incarnation(), movedOn);
      }
    }
  }

  private void noteOldLeases(Vote vote, long atMillis, long incarnation, long movedOn) {
    for (Vote.OldLease old : vote.oldLeases()) {
      if (old.master() != incarnation && old.master() != movedOn) {
        oldLeasesEndMillis = Math.max(oldLeasesEndMillis, atMillis + old.remainingMillis());
      }
    }
    if (roster.peer() != null && movedOn == 0) {
      // The voter may have backed a lease just before it restarted, and forgotten.
      long startedMillis = atMillis - vote.uptimeMillis();
      oldLeasesEndMillis = Math.max(oldLeasesEndMillis, startedMillis + timing.leaseMillis());
    }
  }
}
