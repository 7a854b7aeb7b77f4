package io.ringcache.auxiliary.store;

/**
 * What a full store lets go first. A store with a disk tier has an order of its own, and ignores
 * it.
 *
 * @param spareCopiesYield whether second copies get only a small share of the memory
 */
public record EvictionSettings(Policy policy, boolean spareCopiesYield) {
  public static final EvictionSettings DEFAULT = new EvictionSettings(Policy.LRU, false);

  /** The values of EVICTION. */
  public enum Policy {
    LRU,
    S3FIFO
  }
}
