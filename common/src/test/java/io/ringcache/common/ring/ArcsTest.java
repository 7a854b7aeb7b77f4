package io.ringcache.common.ring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class ArcsTest {
  private static final int[] POSITIONS = {
    Integer.MIN_VALUE,
    Integer.MIN_VALUE + 1,
    -2,
    -1,
    0,
    1,
    2,
    Integer.MAX_VALUE - 1,
    Integer.MAX_VALUE
  };

  @Property(tries = 300)
  void arcsCombineAsSetsOfPositionsDo(@ForAll long seed) {
    Random random = new Random(seed);
    Arcs a = any(random).or(any(random));
    Arcs b = any(random).or(any(random));

    for (int at : POSITIONS) {
      assertThat(a.or(b).contains(at)).isEqualTo(a.contains(at) || b.contains(at));
      assertThat(a.and(b).contains(at)).isEqualTo(a.contains(at) && b.contains(at));
      assertThat(a.without(b).contains(at)).isEqualTo(a.contains(at) && !b.contains(at));
    }
    assertThat(a.without(b).or(a.and(b))).isEqualTo(a);
    assertThat(a.without(a).isEmpty()).isTrue();
  }

  private static Arcs any(Random random) {
    int first = random.nextInt(POSITIONS.length);
    return Arcs.ofBounds(POSITIONS[first], POSITIONS[random.nextInt(first, POSITIONS.length)]);
  }
}
