package io.ringcache.cli.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.protocols.RawConnection;
import io.ringcache.client.Item;
import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.Value;
import io.ringcache.common.entry.Bytes;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** Entries of each stored form, and what a cluster must answer for them. */
final class Entries {
  static final String PREFIX = "entry:";

  private static final int OF_EACH_KIND = 20;
  private static final Duration TTL = Duration.ofHours(1);

  /** Together 12 MiB that do not compress, of which each of three nodes holds two thirds. */
  private static final int BULKY_VALUES = 96;

  private static final int BULKY_BYTES = 128 << 10;

  private record Stored(Bytes value, long flags, Optional<Instant> expiresAt) {
    static Stored of(Item item) {
      return new Stored(Bytes.wrap(item.value()), item.flags(), item.expiresAt());
    }

    @Override
    public String toString() {
      return "%d bytes with hash %x, flags %d, expiry %s"
          .formatted(value.length(), value.hashCode(), flags, expiresAt);
    }
  }

  private final Map<Key, Stored> expected = new HashMap<>();
  private final List<Key> deleted = new ArrayList<>();
  private final Random random = new Random(1);

  /** Writes small values: plain, with a ttl, with flags, and under a key that is not text. */
  void writeSmall(RingcacheClient client, RawConnection memcached) throws IOException {
    for (int number = 0; number < OF_EACH_KIND; number++) {
      write(client, key("plain", number), ("välue " + number).getBytes(UTF_8));

      Key expiring = key("ttl", number);
      client.keyspace().set(expiring, Value.of("soon").expiringIn(TTL));
      expectExpiring(client, expiring, "soon", 0);

      Key flagged = key("flags", number);
      long flags = 0xffff_ffffL - number;
      assertThat(memcached.ask("set %s %d %d 4".formatted(flagged, flags, TTL.toSeconds()), "flag"))
          .isEqualTo("STORED");
      expectExpiring(client, flagged, "flag", flags);
    }
    write(client, key("empty", 0), new byte[0]);
    byte[] binary = key("binary", 0).bytes();
    binary[binary.length - 1] = (byte) 0xff;
    write(client, Key.of(binary), noise(100));
  }

  /** Writes values of 1 KiB to 150 KiB, which a master compresses in place or on a worker. */
  void writeCompressible(RingcacheClient client) {
    for (int number = 0; number < 14; number++) {
      String text = ("a line of value " + number + "\n").repeat(64 + (1 << number));
      write(client, key("text", number), text.getBytes(UTF_8));
    }
  }

  void writeBulky(RingcacheClient client) {
    for (int number = 0; number < BULKY_VALUES; number++) {
      write(client, key("bulky", number), noise(BULKY_BYTES));
    }
  }

  /** Deletes some entries of each kind, and gives others a new value. */
  void deleteAndOverwriteSome(RingcacheClient client) {
    for (String kind : List.of("plain", "ttl", "flags", "text", "bulky")) {
      for (int number = 0; number < 6; number += 2) {
        Key key = key(kind, number);
        assertThat(client.keyspace().delete(key)).as("%s was there", key).isTrue();
        expected.remove(key);
        deleted.add(key);
        write(client, key(kind, number + 1), noise(50));
      }
    }
  }

  Set<Key> keys() {
    return Set.copyOf(expected.keySet());
  }

  /** Each entry has its value, flags and expiry, and there is no other. */
  void assertReadFrom(RingcacheClient client) {
    Map<Key, Stored> found =
        client
            .keyspace()
            .export(PREFIX.getBytes(UTF_8))
            .collect(toMap(Item::key, Stored::of, (earlier, later) -> later));
    List<String> wrong =
        Stream.concat(expected.keySet().stream(), found.keySet().stream())
            .distinct()
            .filter(key -> !Objects.equals(found.get(key), expected.get(key)))
            .map(key -> key + " is " + found.get(key) + ", not " + expected.get(key))
            .toList();
    assertThat(wrong.stream().limit(10)).as("%d wrong entries", wrong.size()).isEmpty();
    assertThat(deleted.stream().filter(key -> client.keyspace().get(key).isPresent()))
        .as("deleted keys that are back")
        .isEmpty();
  }

  private void write(RingcacheClient client, Key key, byte[] value) {
    client.keyspace().set(key, Value.of(value));
    expected.put(key, new Stored(Bytes.wrap(value), 0, Optional.empty()));
  }

  /** The cluster's clock sets the expiry, so the exact time is read back from it. */
  private void expectExpiring(RingcacheClient client, Key key, String value, long flags) {
    Item item = client.keyspace().export(key.bytes()).findFirst().orElseThrow();
    Instant due = Instant.now().plus(TTL);
    assertThat(item.expiresAt().orElseThrow()).isBetween(due.minusSeconds(60), due.plusSeconds(60));
    expected.put(key, new Stored(Bytes.utf8(value), flags, item.expiresAt()));
  }

  private byte[] noise(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  /** No key is the start of another. */
  private static Key key(String kind, int number) {
    return Key.of("%s%s:%03d".formatted(PREFIX, kind, number));
  }
}
