package io.ringcache.common.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Layout.Site;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class RingTest {
  @Test
  void theFullestOfThirtyThreeSimilarNamesOwnsLittleMoreThanTheMean() {
    Ring ring = ring(sites(33), 1, 1024);
    int[] points = ring.points().toArray();
    Map<String, Long> owned = new HashMap<>();
    for (int i = 0; i < points.length; i++) {
      int before = points[(i + points.length - 1) % points.length];
      owned.merge(
          ring.ownersAt(points[i]).get(0), Integer.toUnsignedLong(points[i] - before), Long::sum);
    }

    assertThat(owned).hasSize(33);
    assertThat(Collections.max(owned.values()) / (0x1p32 / 33)).isBetween(1.0, 1.1);
  }

  @Test
  void aNewNodeTakesItsShareAndNothingElseMoves() {
    Ring before = ring(sites(9), 2, 1024);
    Ring after = ring(sites(10), 2, 1024);
    int moved = 0;
    for (int i = 0; i < 100_000; i++) {
      int position = Ring.positionOf(Bytes.utf8("user:" + i));
      List<String> gained = new ArrayList<>(after.ownersAt(position));
      gained.removeAll(before.ownersAt(position));
      moved += gained.size();
      assertThat(gained).isSubsetOf("aux-9");
    }

    assertThat(moved).isBetween(18_000, 22_000);
  }

  @Test
  void collidingPointsHaveTheSameOwnersWhateverTheOrderOfTheNodes() {
    // These names have one CRC32, and so has each pair of their points.
    List<Site> sites = new ArrayList<>(sites(2));
    sites.addAll(List.of(new Site("codding", ""), new Site("gnu", "")));
    Ring one = ring(sites, 2, 16);
    Collections.reverse(sites);
    Ring other = ring(sites, 2, 16);

    assertThat(one.points().distinct().count()).isEqualTo(48);
    one.points().forEach(it -> assertThat(other.ownersAt(it)).isEqualTo(one.ownersAt(it)));
  }

  @Property(tries = 200)
  void ownersAreDistinctAndInAsManyZonesAsThereAre(
      @ForAll @IntRange(min = 1, max = 8) int nodes,
      @ForAll @IntRange(min = 1, max = 4) int zones,
      @ForAll @IntRange(min = 1, max = 5) int copies,
      @ForAll int position) {
    List<Site> sites =
        IntStream.range(0, nodes).mapToObj(i -> new Site("" + i, "zone" + i % zones)).toList();

    List<String> owners = ring(sites, copies, 8).ownersAt(position);

    assertThat(owners).doesNotHaveDuplicates().hasSize(Math.min(copies, nodes));
    assertThat(owners.stream().map(id -> Integer.parseInt(id) % zones).distinct())
        .hasSize(Math.min(owners.size(), zones));
  }

  /** Stored entries are where the ring put them: a change here would strand them all. */
  @Test
  void placementNeverChanges() {
    Ring ring = ring(sites(5), 2, 1024);

    assertThat(Ring.positionOf(Bytes.utf8("123456789"))).isEqualTo(0xcbf43926);
    assertThat(
            Stream.of("a", "user:1", "user:2")
                .map(key -> ring.ownersAt(Ring.positionOf(Bytes.utf8(key)))))
        .containsExactly(
            List.of("aux-1", "aux-3"), List.of("aux-4", "aux-1"), List.of("aux-0", "aux-4"));
  }

  private static List<Site> sites(int count) {
    return IntStream.range(0, count).mapToObj(i -> new Site("aux-" + i, "")).toList();
  }

  private static Ring ring(List<Site> sites, int copies, int virtualNodes) {
    return new Ring(new Layout(sites, copies, virtualNodes));
  }
}
