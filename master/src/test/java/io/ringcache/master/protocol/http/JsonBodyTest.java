package io.ringcache.master.protocol.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class JsonBodyTest {
  @Property(tries = 200, seed = "1")
  void ofItemsWithOneKeyTheLastTakesThePlaceOfTheFirst(@ForAll long seed) {
    Random random = new Random(seed);
    List<int[]> items = new ArrayList<>();
    for (int i = random.nextInt(1 << random.nextInt(10)); i > 0; i--) {
      items.add(new int[] {i});
    }
    List<int[]> expected = new ArrayList<>(items);
    for (int i = items.isEmpty() ? 0 : random.nextInt(3); i > 0; i--) {
      int index = random.nextInt(expected.size());
      expected.set(index, expected.get(index).clone());
      items.add(expected.get(index));
    }

    // Arrays are equal only to themselves.
    assertThat(JsonBody.distinct(items, item -> Bytes.utf8("k" + item[0])).equals(expected))
        .isTrue();
  }
}
