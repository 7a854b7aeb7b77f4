package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/**
 * Runs random changes, flushes, disk failures and restarts. Before disk operations it changes the
 * store, as other threads would, and checks what a power cut at that moment would leave.
 */
class SnapshotLogModelTest {
  @Property(tries = 20, shrinking = ShrinkingMode.OFF)
  void aRestartNeverFindsAStateFromBeforeTheLastFlush(@ForAll long seed) throws IOException {
    Run run = new Run(new Random(seed));
    for (int i = 0; i < 40; i++) {
      run.round();
    }
  }

  private static final class Run {
    static final int KEYS = 40;
    static final long AMPLE_BYTES = 1 << 20;

    final Random random;
    MemoryDisk disk = new MemoryDisk();
    LoggedStore node;
    long clock;

    /** What the store has held since the last good flush began, and since the latest one began. */
    List<Map<Bytes, Entry>> allowed = new ArrayList<>(List.of(Map.of()));

    List<Map<Bytes, Entry>> sinceFlushBegan = new ArrayList<>();

    /** What power cuts during the latest flush would have left. */
    final List<MemoryDisk> crashed = new ArrayList<>();

    boolean mayBeIncomplete;
    boolean mayFail;

    Run(Random random) throws IOException {
      this.random = random;
      start();
    }

    void round() throws IOException {
      for (int i = random.nextInt(30); i > 0; i--) {
        change();
      }
      boolean disturbed = random.nextBoolean();
      boolean flushed = flush(disturbed);
      if (flushed && !disturbed) {
        LoggedStore restarted = LoggedStore.open(disk.afterPowerCut(random), AMPLE_BYTES);
        assertThat(restarted.loadedWhole()).isTrue();
        assertThat(restarted.contents()).isEqualTo(node.contents());
        StoreStructure.validate(node.store());
      }
      if (random.nextInt(8) == 0) {
        disk =
            crashed.isEmpty()
                ? disk.afterPowerCut(random)
                : crashed.get(random.nextInt(crashed.size()));
        start();
      }
    }

    void start() throws IOException {
      LoggedStore ample = LoggedStore.open(disk, AMPLE_BYTES);
      mayBeIncomplete = !ample.loadedWhole();
      StoreLimits limits = new StoreLimits(16_384 + random.nextInt(30_000), Long.MAX_VALUE);
      node =
          LoggedStore.open(
              disk, StoreStructure.sharded(limits, random.nextLong(), 1 + random.nextInt(3)));
      assertThat(ample.contents()).containsAllEntriesOf(node.contents());
      allowed = new ArrayList<>(List.of(ample.contents(), node.contents()));
    }

    boolean flush(boolean disturbed) throws IOException {
      crashed.clear();
      sinceFlushBegan = new ArrayList<>(List.of(node.contents()));
      mayFail = disturbed && random.nextInt(4) == 0;
      disk.beforeOperation = disturbed ? this::disturb : () -> {};
      try {
        node.flush();
      } catch (IOException e) {
        assertThat(e).hasMessage("injected");
        LoggedStore restarted = LoggedStore.open(disk.afterPowerCut(random), AMPLE_BYTES);
        assertThat(restarted.loadedWhole()).isFalse();
        assertThat(restarted.contents()).isEmpty();
        return false;
      } finally {
        disk.beforeOperation = () -> {};
      }
      allowed = new ArrayList<>(sinceFlushBegan);
      mayBeIncomplete = false;
      checkRestart(disk.afterPowerCut(random));
      return true;
    }

    void disturb() throws IOException {
      change();
      MemoryDisk left = disk.afterPowerCut(random);
      crashed.add(left);
      checkRestart(left);
      if (mayFail && random.nextInt(3) == 0) {
        mayFail = false;
        mayBeIncomplete = true;
        throw new IOException("injected");
      }
    }

    void checkRestart(MemoryDisk left) throws IOException {
      LoggedStore restarted = LoggedStore.open(left, AMPLE_BYTES);
      assertThat(restarted.loadedWhole() || mayBeIncomplete).as("whole").isTrue();
      Map<Bytes, Entry> loaded = restarted.contents();
      for (int number = 0; number < KEYS; number++) {
        Bytes key = key(number);
        Entry entry = loaded.get(key);
        if (entry != null || restarted.loadedWhole()) {
          assertThat(allowed.stream().anyMatch(held -> Objects.equals(held.get(key), entry)))
              .as("%s loaded as %s", key, entry)
              .isTrue();
        }
      }
    }

    void change() {
      Store store = node.store();
      Bytes key = key(random.nextInt(KEYS));
      int choice = random.nextInt(200);
      clock++;
      Found found = store.peek(key, 0);
      if (choice < 30 && found != null && !found.entry().tombstone()) {
        store.setExpiry(
            key, clock, random.nextBoolean() ? Entry.NEVER : clock + random.nextInt(200));
      } else if (choice < 140) {
        store.put(entry(key, clock), clock);
      } else if (choice < 155) {
        store.put(new Entry(key, Bytes.EMPTY, clock, clock + 20, 0, true), clock);
      } else if (choice < 175) {
        store.drop(key, store.versionToBeat(key));
      } else if (choice < 190) {
        store.install(entry(key, 1 + random.nextLong(clock)));
      } else if (choice < 199) {
        store.reap(clock);
      } else {
        store.clear();
      }
      Map<Bytes, Entry> held = node.contents();
      allowed.add(held);
      sinceFlushBegan.add(held);
    }

    Entry entry(Bytes key, long version) {
      byte[] value = new byte[random.nextInt(random.nextInt(30) == 0 ? 9000 : 900)];
      random.nextBytes(value);
      long expiry = random.nextBoolean() ? Entry.NEVER : clock + random.nextInt(200);
      return new Entry(key, Bytes.wrap(value), version, expiry, random.nextInt(3) - 1, false);
    }

    static Bytes key(int number) {
      return Bytes.utf8("key" + number);
    }
  }
}
