package io.ringcache.auxiliary.membership;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.Voter;

/** What a node keeps, beside its entries, to be recognised after a restart. */
public interface VoteStore {
  /**
   * What was found at start.
   *
   * @param syncedEpoch 0 if the entries are not vouched for
   */
  record Saved(Voter.State voter, long syncedEpoch, LastStop lastStop) {
    public static final Saved NOTHING = new Saved(Voter.State.BLANK, 0, LastStop.CLEAN);
  }

  /**
   * Saves before it returns. If it cannot, it stops vouching for what is on disk, so that after a
   * restart the node counts as having forgotten its votes.
   *
   * @return false if it could do neither; the vote must then not be shown
   */
  boolean save(Voter.State state);

  /** Saves the entries, vouches for them as of the layout, then runs the task on any thread. */
  void checkpoint(long layoutEpoch, Runnable then);

  /** Stops vouching for the entries, until the next checkpoint. */
  void disown();

  /** Why the disk cannot be written; empty while it can. */
  String problem();

  default DiskStatus diskStatus() {
    return DiskStatus.withoutTier(problem());
  }
}
