package io.ringcache.auxiliary.store;

/**
 * The ten bits of an entry's {@linkplain Arena#label label}, in a store without a disk tier.
 *
 * <pre>
 * bits
 *    2  its recent uses, up to three
 *    1  it has proved itself, and is past {@link S3Fifo}'s small queue
 *    1  it is among the second copies that yield
 *    6  the round of {@link Lru} in which it was last moved
 * </pre>
 *
 * The first three mean the same under every policy, and are what a restart keeps.
 */
final class Usage {
  static final int UNUSED = 0;
  static final int USES = 3;
  static final int PROVEN = 1 << 2;
  static final int SPARE = 1 << 3;
  static final int ROUNDS = 1 << 6;

  private static final int ROUND_SHIFT = 4;

  private Usage() {}

  static int uses(int label) {
    return label & USES;
  }

  static int usedOnceMore(int label) {
    return uses(label) == USES ? label : label + 1;
  }

  static int lasting(int label) {
    return label & (USES | PROVEN);
  }

  static int round(int label) {
    return (label >>> ROUND_SHIFT) % ROUNDS;
  }

  static int inRound(int label, int round) {
    return (label & ((1 << ROUND_SHIFT) - 1)) | (Math.floorMod(round, ROUNDS) << ROUND_SHIFT);
  }
}
