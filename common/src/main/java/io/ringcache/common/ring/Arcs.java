package io.ringcache.common.ring;

import io.ringcache.common.entry.Bytes;
import java.util.Arrays;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A set of ring positions, as sorted arcs that do not touch. */
public final class Arcs {
  public static final Arcs NONE = new Arcs(new int[0]);
  public static final Arcs ALL = new Arcs(new int[] {Integer.MIN_VALUE, Integer.MAX_VALUE});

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

  public Arcs and(Arcs other) {
    return combine(other, (mine, theirs) -> mine && theirs);
  }

  public Arcs or(Arcs other) {
    return combine(other, (mine, theirs) -> mine || theirs);
  }

  public Arcs without(Arcs other) {
    return combine(other, (mine, theirs) -> mine && !theirs);
  }

  public boolean contains(Bytes key) {
    return contains(Ring.positionOf(key));
  }

  public boolean contains(int position) {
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

  /** The result can change only where an arc of either begins, or just after one ends. */
  private Arcs combine(Arcs other, BiPredicate<Boolean, Boolean> rule) {
    IntStream.Builder result = IntStream.builder();
    boolean inside = false;
    for (int position : IntStream.concat(edges(), other.edges()).sorted().distinct().toArray()) {
      if (rule.test(contains(position), other.contains(position)) != inside) {
        inside = !inside;
        result.add(inside ? position : position - 1);
      }
    }
    if (inside) {
      result.add(Integer.MAX_VALUE);
    }
    return new Arcs(result.build().toArray());
  }

  private IntStream edges() {
    return IntStream.range(0, bounds.length).map(i -> bounds[i] + i % 2);
  }
}
