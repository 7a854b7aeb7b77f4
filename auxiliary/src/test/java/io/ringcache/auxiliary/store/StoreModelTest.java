package io.ringcache.auxiliary.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.PutResult.Kind;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/**
 * Runs random calls on a store and on a map in LRU order, with its tombstones apart, and compares
 * every answer.
 */
class StoreModelTest {
  @Property(tries = 150, shrinking = ShrinkingMode.OFF)
  void behavesLikeAMapInLruOrder(@ForAll long seed) {
    Run run = new Run(new Random(seed));
    for (int i = 0; i < 600; i++) {
      run.step();
    }
    assertThat(StoreStructure.contents(run.store)).isEqualTo(run.model);
    StoreStructure.validate(run.store);
  }

  private static final class Run {
    final Random random;
    final StoreLimits limits;
    final Store store;
    final Map<Bytes, Entry> model = new LinkedHashMap<>();

    /** For each key, the highest version that a put has brought, and the store has let go since. */
    final Map<Bytes, Long> forgotten = new HashMap<>();

    final Set<Long> putVersions = new HashSet<>();
    long now = 1;

    long clock = 20;
    long highest;
    long floor;
    long copyFloor;
    long fence;

    Run(Random random) {
      this.random = random;
      long maxEntries = random.nextBoolean() ? Long.MAX_VALUE : 1 + random.nextInt(40);
      limits = new StoreLimits(8192 + random.nextInt(60_000), maxEntries);
      store = Store.onHeap(limits, random.nextLong());
    }

    void step() {
      int number = random.nextInt(80);
      Bytes key = Bytes.utf8(number + "k".repeat(number % 10 == 0 ? number * 12 : number % 7));
      List<Bytes> keys = List.of(key, Bytes.utf8("absent"), key);
      store.prefetch(keys.size(), i -> EntrySlice.of(Entry.tombstone(keys.get(i), 1, 0)));
      int choice = random.nextInt(200);
      if (choice < 15) {
        setExpiry(key);
      } else if (choice < 100) {
        put(randomEntry(key));
      } else if (choice < 120) {
        install(randomEntry(key));
      } else if (choice < 170) {
        read(key, /* touch= */ choice < 155);
      } else if (choice < 185) {
        drop(key);
      } else if (choice < 196) {
        reap();
      } else if (choice < 199) {
        fence = highest;
        copyFloor = 0;
        assertThat(store.fence()).isEqualTo(fence);
      } else {
        store.clear();
        model.values().forEach(entry -> floor = Math.max(floor, entry.version()));
        model.clear();
      }
      assertThat(store.versionToBeat(key)).isEqualTo(versionToBeat(key));
      assertThat(store.highestVersion()).isEqualTo(highest);
      assertThat(store.stats().entries()).isEqualTo(entries());
    }

    Entry randomEntry(Bytes key) {
      long version = random.nextInt(4) == 0 ? 1 + random.nextLong(clock) : ++clock;
      if (random.nextInt(8) == 0) {
        return new Entry(key, Bytes.EMPTY, version, now + 1 + random.nextInt(50), 0, true);
      }
      Entry held = model.get(key);
      // A value of the same size is written where the old one lies.
      boolean isSameSize = held != null && random.nextInt(3) == 0;
      int largest = random.nextInt(10) == 0 ? 5000 : 200;
      byte[] value = new byte[isSameSize ? held.value().length() : random.nextInt(largest)];
      random.nextBytes(value);
      long expiry = random.nextBoolean() ? Entry.NEVER : now + 1 + random.nextInt(100);
      int flags = random.nextBoolean() ? 0 : random.nextInt();
      return new Entry(key, Bytes.wrap(value), version, expiry, flags, false);
    }

    void put(Entry entry) {
      Entry held = model.get(entry.key());
      long version = entry.version();
      PutResult result = store.put(entry, now);
      if (version <= fence || (held == null && version <= floor)) {
        assertThat(result)
            .isEqualTo(new PutResult(Kind.TOO_OLD, versionToBeat(entry.key()), false));
      } else if (held != null && held.version() > version) {
        assertThat(result).isEqualTo(new PutResult(Kind.SUPERSEDED, held.version(), false));
      } else if (held != null && held.version() == version) {
        boolean same = held.tombstone() ? entry.tombstone() : held.equals(entry);
        assertThat(result)
            .isEqualTo(new PutResult(same ? Kind.STORED : Kind.TOO_OLD, version, false));
      } else {
        boolean existed = held != null && held.isLiveAt(now);
        assertThat(result).isEqualTo(new PutResult(Kind.STORED, version, existed));
        putVersions.add(version);
        stored(entry);
      }
    }

    void setExpiry(Bytes key) {
      Entry held = model.get(key);
      if (held != null && !held.tombstone()) {
        long expiry = random.nextBoolean() ? Entry.NEVER : now + 1 + random.nextInt(100);
        store.setExpiry(key, ++clock, expiry);
        putVersions.add(clock);
        stored(new Entry(key, held.value(), clock, expiry, held.flags(), false));
      }
    }

    void install(Entry copy) {
      Entry held = model.get(copy.key());
      boolean installed = store.install(copy);
      if (held != null || copy.version() > copyFloor) {
        assertThat(installed).isEqualTo(held == null || copy.version() > held.version());
      } else if (copy.version() < forgotten.getOrDefault(copy.key(), 0L)) {
        assertThat(installed).as("older than what was let go").isFalse();
      }
      if (installed) {
        stored(copy);
      }
    }

    /**
     * The store decides how many entries go for want of bytes; the model, which and whether any.
     */
    void stored(Entry entry) {
      highest = Math.max(highest, entry.version());
      model.remove(entry.key());
      model.put(entry.key(), entry);
      boolean isFull =
          entries() > limits.maxEntries()
              || bytesOf(model.values().stream()) > limits.maxBytes() * 3 / 4;
      for (Entry held : List.copyOf(model.values())) {
        if (store.peek(held.key(), 0) == null) {
          assertThat(isFull).as("room is needed").isTrue();
          assertThat(
                  model.values().stream()
                      .filter(it -> it.tombstone() == held.tombstone())
                      .findFirst())
              .as("the oldest of its kind")
              .contains(held);
          lose(held);
        }
      }
      assertThat(entries()).isLessThanOrEqualTo(limits.maxEntries());
    }

    long bytesOf(Stream<Entry> entries) {
      return entries
          .map(EntrySlice::of)
          .mapToLong(store.shards.get(0).contents.layout::payloadBytes)
          .sum();
    }

    void read(Bytes key, boolean touch) {
      Entry held = model.get(key);
      Found found = touch ? store.get(key, Integer.MAX_VALUE) : store.peek(key, Integer.MAX_VALUE);
      assertThat(found).isEqualTo(held == null ? null : new Found(held, held.value().length()));
      if (touch && held != null && !held.tombstone()) {
        model.put(key, model.remove(key));
      }
    }

    void drop(Bytes key) {
      Entry held = model.get(key);
      boolean matches = held != null && random.nextBoolean();
      assertThat(store.drop(key, matches ? held.version() : clock + 1)).isEqualTo(matches);
      if (matches) {
        floor = Math.max(floor, model.remove(key).version());
      }
    }

    void reap() {
      now += random.nextInt(30);
      List<Entry> expired =
          model.values().stream()
              .filter(
                  entry -> entry.expiresAtMillis() != Entry.NEVER && entry.expiresAtMillis() <= now)
              .toList();
      expired.forEach(this::lose);
      assertThat(store.reap(now)).isEqualTo(expired.size());
    }

    void lose(Entry entry) {
      model.remove(entry.key());
      if (putVersions.contains(entry.version())) {
        forgotten.merge(entry.key(), entry.version(), Math::max);
      }
      floor = Math.max(floor, entry.version());
      if (entry.version() > fence) {
        copyFloor = Math.max(copyFloor, entry.version());
      }
    }

    long entries() {
      return model.values().stream().filter(entry -> !entry.tombstone()).count();
    }

    long versionToBeat(Bytes key) {
      return Math.max(fence, model.containsKey(key) ? model.get(key).version() : floor);
    }
  }
}
