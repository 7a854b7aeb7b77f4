package io.ringcache.common.ring;

import io.ringcache.common.entry.Bytes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A set of ring positions, as sorted arcs that do not touch. */
public final class Arcs {
  /** The first and last position of each arc, both included. */
  private final int[] bounds;

  private Arcs(int[] bounds) {
    this.bounds = bounds;
  }

  public static Arcs ofBounds(int... bounds) {
    if (bounds.length % 2 != 0) {
      throw new IllegalArgumentException("an arc with no end");
    }
    return new Arcs(bounds);
  }

  public int[] bounds() {
    return bounds.clone();
  }

  public boolean isEmpty() {
    return bounds.length == 0;
  }

  public boolean contains(Bytes key) {
    int position = Ring.positionOf(key);
    int next = Ring.firstAtOrAfter(bounds, position);
    return next % 2 == 1 || (next < bounds.length && bounds[next] == position);
  }

  /** The part of the ring that the arcs cover, from 0 to 1. */
  public double share() {
    long positions = 0;
    for (int i = 0; i < bounds.length; i += 2) {
      positions += (long) bounds[i + 1] - bounds[i] + 1;
    }
    return positions / 0x1p32;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Arcs that && Arrays.equals(bounds, that.bounds);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bounds);
  }
}
