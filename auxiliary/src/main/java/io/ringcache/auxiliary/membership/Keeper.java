package io.ringcache.auxiliary.membership;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.Voter;

/** What a node keeps, beside its entries, to be recognised after a restart. */
public interface Keeper {
  /** What was found at start. A {@code syncedEpoch} of 0 means the entries are not vouched for. */
  record Saved(Voter.State voter, long syncedEpoch) {
    public static final Saved NOTHING = new Saved(Voter.State.BLANK, 0);
  }

  /** Saves before it returns. If it cannot, the entries are no longer vouched for. */
  void save(Voter.State state);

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
