package io.ringcache.master.control.probing;

import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import java.util.List;

/**
 * A master's answer to the other master's probe.
 *
 * @param address how the nodes can reach it
 * @param expandsValues whether it can read compressed values
 * @param hotKeyHits the recent reads that it answered from hot-key copies, which no node has seen
 */
public record MasterStatus(
    Vote vote,
    Address address,
    String zone,
    Outlook outlook,
    boolean expandsValues,
    double hotKeyHits) {

  /**
   * What the master has found out, and wants.
   *
   * @param recovered whether it has relearnt the newest view since it started; only then it votes
   * @param reached the incarnations of the members that it has contact with
   * @param missed the incarnations of those that it has evidence against
   * @param strangers nodes that answer it and are not in the view
   * @param needsAwaitedKeys whether a write there waits for keys whose nodes are overdue
   * @param readyEpoch that of a view which overlaps the one before, once it could go over to it
   */
  public record Outlook(
      Role role,
      boolean recovered,
      boolean prefersPrimary,
      int replicationFactor,
      int virtualNodes,
      List<Long> reached,
      List<Long> missed,
      List<Address> strangers,
      boolean needsAwaitedKeys,
      long readyEpoch) {}

  /** Whether both masters are set up for the same ring. */
  public boolean agreesWith(MembershipSettings mine) {
    return outlook.replicationFactor() == mine.replicationFactor()
        && outlook.virtualNodes() == mine.virtualNodes();
  }
}
