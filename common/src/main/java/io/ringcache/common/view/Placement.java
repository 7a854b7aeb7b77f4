package io.ringcache.common.view;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.ring.Ring;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A view laid over its rings: the owners of every key. Immutable. */
public final class Placement {
  private static final int SLICE_BITS = 11;
  private static final int SLICE_SHIFT = Integer.SIZE - SLICE_BITS;

  private final View view;
  private final Ring serving;
  private final Ring target;

  /** The last position of each stretch of the ring in which neither ring changes owners. */
  private final int[] ends;

  /** For each stretch, an index into {@link #groups}. */
  private final int[] groupOfStretch;

  /** For each equal slice of the ring, its first stretch. A search then has a step or two left. */
  private final int[] firstOfSlice = new int[(1 << SLICE_BITS) + 1];

  private final List<Owners> groups = new ArrayList<>();
  private final Map<String, Arcs> readArcs = new ConcurrentHashMap<>();

  /** Lays out a view, reusing the rings of an earlier one where they are unchanged. */
  public Placement(View view, @Nullable Placement earlier) {
    this.view = view;
    this.serving = ringFor(view.serving(), earlier);
    this.target = view.target().equals(view.serving()) ? serving : ringFor(view.target(), earlier);
    IntStream points = IntStream.concat(serving.points(), target.points());
    this.ends =
        IntStream.concat(points, IntStream.of(Integer.MAX_VALUE)).sorted().distinct().toArray();
    for (int slice = 0, stretch = 0; slice < 1 << SLICE_BITS; slice++) {
      while (ends[stretch] < Integer.MIN_VALUE + (slice << SLICE_SHIFT)) {
        stretch++;
      }
      firstOfSlice[slice] = stretch;
    }
    firstOfSlice[1 << SLICE_BITS] = ends.length - 1;
    this.groupOfStretch = new int[ends.length];

    Map<List<List<String>>, Integer> known = new HashMap<>();
    for (int i = 0; i < ends.length; i++) {
      List<List<String>> ids = List.of(serving.ownersAt(ends[i]), target.ownersAt(ends[i]));
      Integer group = known.get(ids);
      if (group == null) {
        group = groups.size();
        known.put(ids, group);
        groups.add(Owners.of(members(ids.get(0)), members(ids.get(1)), view.target()));
      }
      groupOfStretch[i] = group;
    }
  }

  public View view() {
    return view;
  }

  public Owners ownersOf(Bytes key) {
    int position = Ring.positionOf(key);
    int slice = (position - Integer.MIN_VALUE) >>> SLICE_SHIFT;
    int stretch = Ring.firstAtOrAfter(ends, position, firstOfSlice[slice], firstOfSlice[slice + 1]);
    return groups.get(groupOfStretch[stretch]);
  }

  /** Every combination of owners that some key has. */
  public List<Owners> groups() {
    return Collections.unmodifiableList(groups);
  }

  /**
   * Whether the keys have no reader until a node that is down returns or is given up. That is also
   * so if their source cannot finish catching up before then.
   */
  public boolean isAwaited(Owners owners) {
    if (owners.readers().isEmpty() && owners.source() instanceof Owners.CopySource.Copy copy) {
      return groups.stream()
          .anyMatch(
              it ->
                  it.source() instanceof Owners.CopySource.Awaited
                      && it.writers().contains(copy.node()));
    }
    return owners.source() instanceof Owners.CopySource.Awaited;
  }

  public Arcs arcsReadFrom(Member member) {
    return readArcs.computeIfAbsent(member.id(), id -> arcsWhere(owners -> owners.isReadFrom(id)));
  }

  /** The positions whose owners pass the test. */
  public Arcs arcsWhere(Predicate<Owners> test) {
    List<Boolean> passes = groups.stream().map(test::test).toList();
    IntStream.Builder bounds = IntStream.builder();
    boolean inside = false;
    for (int i = 0; i < ends.length; i++) {
      if (passes.get(groupOfStretch[i]) != inside) {
        inside = !inside;
        bounds.add(!inside ? ends[i - 1] : i == 0 ? Integer.MIN_VALUE : ends[i - 1] + 1);
      }
    }
    if (inside) {
      bounds.add(Integer.MAX_VALUE);
    }
    return Arcs.ofBounds(bounds.build().toArray());
  }

  private List<Member> members(List<String> ids) {
    return ids.stream().map(id -> requireNonNull(view.member(id), id)).toList();
  }

  private static Ring ringFor(Layout layout, @Nullable Placement earlier) {
    if (earlier != null && earlier.serving.layout().equals(layout)) {
      return earlier.serving;
    }
    if (earlier != null && earlier.target.layout().equals(layout)) {
      return earlier.target;
    }
    return new Ring(layout);
  }
}
