package io.ringcache.cli.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Server;
import io.ringcache.cli.protocols.RawConnection;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.Value;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Purges, scans and counts, through both masters, and checks each result. */
public final class KeyspaceChecks {
  private static final String COUNTER = "counter";
  private static final int INCREMENTS = 10;
  private static final int KEYS_TO_PURGE = 100;

  private final FilledCluster cluster;
  private final List<String> purged = new ArrayList<>();
  private long count;

  public KeyspaceChecks(FilledCluster cluster) {
    this.cluster = cluster;
  }

  public void run() throws IOException {
    for (Server master : cluster.masters()) {
      try (RingcacheClient client = FilledCluster.clientOf(master)) {
        purge(client);
        scan(client);
      }
    }
    increment();
    assertLasting();
  }

  /** No key that was ever purged is back, and the counter has every increment. */
  private void assertLasting() {
    for (Server master : cluster.masters()) {
      try (RingcacheClient client = FilledCluster.clientOf(master)) {
        assertThat(client.getAll(purged)).as("purged keys at %s", master).isEmpty();
        assertThat(client.get(COUNTER)).as("the counter at %s", master).contains("" + count);
      }
    }
  }

  private void purge(RingcacheClient client) {
    String prefix = "purged:" + purged.size() + ":";
    List<String> keys = IntStream.range(0, KEYS_TO_PURGE).mapToObj(it -> prefix + it).toList();
    client.setAll(keys.stream().collect(toMap(key -> key, Value::of)));
    assertThat(client.cluster().purgePrefix(prefix)).hasValue(KEYS_TO_PURGE);
    purged.addAll(keys);
  }

  private void scan(RingcacheClient client) {
    assertThat(client.keyspace().keys(Entries.PREFIX.getBytes(UTF_8)).collect(toSet()))
        .containsExactlyInAnyOrderElementsOf(cluster.keys());
  }

  /** The two masters race for the counter, and no number may be given twice or left out. */
  private void increment() throws IOException {
    List<String> replies = new ArrayList<>();
    try (RawConnection first = cluster.redis(cluster.masters().get(0));
        RawConnection second = cluster.redis(cluster.masters().get(1))) {
      for (int round = 0; round < INCREMENTS; round++) {
        first.send("INCR " + COUNTER);
        replies.add(second.ask("INCR " + COUNTER));
        replies.add(first.line());
      }
    }
    assertThat(replies)
        .containsExactlyInAnyOrderElementsOf(
            LongStream.rangeClosed(count + 1, count + 2 * INCREMENTS)
                .mapToObj(number -> ":" + number)
                .toList());
    count += 2 * INCREMENTS;
  }
}
