package io.ringcache.common.probe;

/**
 * What a node says of its disk tier.
 *
 * @param maxBytes 0 with the tier off
 * @param state {@link #OK}, {@link #SLOW} or {@link #FAILED}; text, so that a later release can add
 *     one
 */
public record DiskStatus(long usedBytes, long maxBytes, String state) {
  public static final String OK = "ok";
  public static final String SLOW = "slow";
  public static final String FAILED = "failed";

  /** The status of a node without a disk tier, whose log may still fail. */
  public static DiskStatus withoutTier(String problem) {
    return new DiskStatus(0, 0, problem.isEmpty() ? OK : FAILED);
  }
}
