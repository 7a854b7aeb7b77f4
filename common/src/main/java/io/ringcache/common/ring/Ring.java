package io.ringcache.common.ring;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Layout.Site;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/**
 * An immutable consistent-hash ring. A key's position is its CRC32, and its owners are the next
 * distinct nodes clockwise, in distinct zones while there are enough.
 */
public final class Ring {
  private final Layout layout;
  private final int[] points;
  private final List<List<String>> ownersByPoint;

  public Ring(Layout layout) {
    if (layout.sites().isEmpty()) {
      throw new IllegalArgumentException("a ring needs a node");
    }
    this.layout = layout;
    long[] marks = sortedMarks(layout);
    this.points = Arrays.stream(marks).mapToInt(mark -> (int) (mark >> 32)).toArray();
    this.ownersByPoint = new ArrayList<>(marks.length);

    int copies = Math.min(layout.replicationFactor(), layout.sites().size());
    int zones = (int) layout.sites().stream().map(Site::zone).distinct().count();
    Map<List<String>, List<String>> shared = new HashMap<>();
    for (int i = 0; i < marks.length; i++) {
      List<String> owners = ownersFrom(marks, i, copies, zones);
      ownersByPoint.add(shared.computeIfAbsent(owners, List::copyOf));
    }
  }

  public static int positionOf(Bytes key) {
    CRC32 crc = new CRC32();
    crc.update(key.array());
    return (int) crc.getValue();
  }

  public Layout layout() {
    return layout;
  }

  /** The IDs of the owners, in clockwise order. */
  public List<String> ownersAt(int position) {
    return ownersByPoint.get(firstAtOrAfter(points, position) % points.length);
  }

  /** The positions after which the owners may change, in ascending order. */
  public IntStream points() {
    return Arrays.stream(points);
  }

  /** The index of the first of the sorted values that is not below the given one. */
  public static int firstAtOrAfter(int[] sorted, int value) {
    return firstAtOrAfter(sorted, value, 0, sorted.length);
  }

  /** The same, where the index is known to be from {@code low} to {@code high}. */
  public static int firstAtOrAfter(int[] sorted, int value, int low, int high) {
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted[middle] < value) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /**
   * A mark is a point in its high half and the index of its site in the low half. Sites are sorted
   * by ID, so points that collide fall in the same order on every process.
   */
  private static long[] sortedMarks(Layout layout) {
    long[] marks = new long[layout.sites().size() * layout.virtualNodes()];
    for (int i = 0; i < marks.length; i++) {
      int site = i / layout.virtualNodes();
      String name = layout.sites().get(site).id() + "#" + i % layout.virtualNodes();
      marks[i] = (long) scatter(positionOf(Bytes.utf8(name))) << 32 | site;
    }
    Arrays.sort(marks);
    return marks;
  }

  /** MurmurHash3's finalizer. CRC32 is linear, so on its own it bunches similar names together. */
  private static int scatter(int hash) {
    hash = (hash ^ (hash >>> 16)) * 0x85ebca6b;
    hash = (hash ^ (hash >>> 13)) * 0xc2b2ae35;
    return hash ^ (hash >>> 16);
  }

  private List<String> ownersFrom(long[] marks, int start, int copies, int zones) {
    List<String> owners = new ArrayList<>(copies);
    List<String> usedZones = new ArrayList<>(copies);
    for (int i = start; owners.size() < Math.min(copies, zones); i++) {
      Site site = layout.sites().get((int) marks[i % marks.length]);
      if (!usedZones.contains(site.zone())) {
        usedZones.add(site.zone());
        owners.add(site.id());
      }
    }
    for (int i = start; owners.size() < copies; i++) {
      String id = layout.sites().get((int) marks[i % marks.length]).id();
      if (!owners.contains(id)) {
        owners.add(id);
      }
    }
    return owners;
  }
}
