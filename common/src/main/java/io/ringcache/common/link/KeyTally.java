package io.ringcache.common.link;

/**
 * Stands for a set of keys. A digest is a sum of hashes, so tallies of disjoint sets add up in any
 * order. It leaves out versions: a key that is overwritten is still the same key.
 *
 * @param olderDigest of the keys whose version is not above the one that the request named
 */
public record KeyTally(long keys, long digest, long olderDigest) {
  public static final KeyTally NONE = new KeyTally(0, 0, 0);

  public KeyTally plus(KeyTally other) {
    return new KeyTally(keys + other.keys, digest + other.digest, olderDigest + other.olderDigest);
  }
}
