package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Keys that a test has written and deleted, and what the cluster must therefore answer. */
final class Dataset {
  private static final int DELETES = 10;

  private final List<String> keys;
  private final Map<String, String> expected = new TreeMap<>();
  private int revision;

  private Dataset(int size) {
    keys = IntStream.range(0, size).mapToObj(number -> "key:" + number).toList();
  }

  static Dataset write(Server master, int size) {
    Dataset dataset = new Dataset(size);
    dataset.change(master, size);
    return dataset;
  }

  /** Gives the first keys new values, and deletes a few of them, others each time. */
  void change(Server master, int count) {
    revision++;
    List<Map<String, String>> entries = new ArrayList<>();
    for (String key : keys.subList(0, count)) {
      String value = key + " in revision " + revision;
      entries.add(Map.of("key", key, "value", value));
      expected.put(key, value);
    }
    master.http().post("/data/bulk", entries).ok();
    for (String key : keys.subList((revision - 1) * DELETES, revision * DELETES)) {
      master.http().delete(Caller.pathOf(key)).ok();
      expected.remove(key);
    }
  }

  int size() {
    return expected.size();
  }

  /** Every key has its last value, and no deleted key is back. */
  void assertReadFrom(Server master) {
    Map<String, String> found = master.http().post("/data/bulk/get", keys).ok().pairs();
    assertThat(keys.stream().filter(key -> !Objects.equals(found.get(key), expected.get(key))))
        .map(key -> key + " is " + found.get(key) + ", not " + expected.get(key))
        .as("wrong answers of %s", master)
        .isEmpty();
  }

  void assertReadFrom(List<Server> masters) {
    masters.forEach(this::assertReadFrom);
  }

  /** Waits until these nodes hold just so many copies of each last value, and nothing older. */
  void awaitCopies(int copies, List<Server> nodes) {
    eventually().untilAsserted(() -> assertThat(misplaced(copies, nodes).limit(10)).isEmpty());
  }

  private Stream<String> misplaced(int copies, List<Server> nodes) {
    List<Map<String, String>> holdings = nodes.stream().map(it -> it.http().mappings()).toList();
    return keys.stream()
        .flatMap(
            key -> {
              List<String> held =
                  holdings.stream().map(it -> it.get(key)).filter(Objects::nonNull).toList();
              int wanted = expected.containsKey(key) ? copies : 0;
              return held.equals(Collections.nCopies(wanted, expected.get(key)))
                  ? Stream.empty()
                  : Stream.of(key + " is held as " + held);
            });
  }
}
