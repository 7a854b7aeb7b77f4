package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.jspecify.annotations.Nullable;

/**
 * Writes through a small disk tier, so that it compacts and evicts all the time. Before disk
 * operations it changes the store, as other threads would, and checks what a power cut would leave.
 */
class TierPowerCutTest {
  @Property(tries = 10, shrinking = ShrinkingMode.OFF)
  void noOlderVersionAndNoDeletedKeyComesBack(@ForAll long seed) throws IOException {
    Run run = new Run(new Random(seed));
    for (int i = 0; i < 40; i++) {
      run.round();
    }
    assertThat(run.compactions).isPositive();
  }

  private static final class Run {
    static final int QUOTA = 128 << 10;
    static final int AMPLE_BYTES = 256 << 10;

    final Random random;
    final int keys;

    /** Whether all keys fit, so that none may be missing either. */
    final boolean roomy;

    MemoryDisk disk = new MemoryDisk();
    TieredStore node;
    long clock;
    long compactions;

    /** The states of each key since the last good flush began; null stands for absence. */
    Map<Bytes, Set<@Nullable Entry>> allowed = new HashMap<>();

    Map<Bytes, Set<@Nullable Entry>> sinceFlushBegan = new HashMap<>();
    @Nullable MemoryDisk lastCut;
    boolean hasFailed;
    boolean mayFail;

    Run(Random random) throws IOException {
      this.random = random;
      roomy = random.nextBoolean();
      keys = roomy ? 60 : 250;
      start();
    }

    void start() throws IOException {
      int shards = 1 + random.nextInt(2);
      StoreLimits limits = new StoreLimits(shards * 24_000L, Long.MAX_VALUE, QUOTA);
      node = new TieredStore(disk, StoreStructure.sharded(limits, random.nextLong(), shards));
      allowed = statesOf(new TieredStore(disk, AMPLE_BYTES, QUOTA));
      lastCut = null;
    }

    void round() throws IOException {
      for (int i = 1; i <= 60; i++) {
        change();
        if (i % 6 == 0 && i < 55) {
          node.log.spill();
        }
      }
      long before = node.log.stats().compactions();
      boolean flushes = random.nextInt(3) == 0;
      mayFail = random.nextInt(30) == 0;
      sinceFlushBegan = statesOf(node);
      disk.beforeOperation = this::disturb;
      try {
        if (flushes) {
          node.log.flush();
          allowed = sinceFlushBegan;
          lastCut = null;
        } else {
          node.log.spill();
        }
      } catch (IOException e) {
        assertThat(e).hasMessage("injected");
        assertThat(new TieredStore(disk.copy(), AMPLE_BYTES, QUOTA).contents()).isEmpty();
      }
      disk.beforeOperation = () -> {};
      compactions += node.log.stats().compactions() - before;
      StoreStructure.validate(node.store);
      cutPower();
      if (random.nextInt(10) == 0) {
        disk = lastCut;
        start();
      }
    }

    void disturb() throws IOException {
      assertThat(disk.usedBytes()).isLessThanOrEqualTo(QUOTA);
      change();
      if (random.nextInt(6) == 0) {
        cutPower();
      }
      if (mayFail && random.nextInt(5) == 0) {
        mayFail = false;
        hasFailed = true;
        throw new IOException("injected");
      }
    }

    void cutPower() throws IOException {
      lastCut = disk.afterPowerCut(random);
      TieredStore restarted = new TieredStore(lastCut, AMPLE_BYTES, QUOTA);
      assertThat(restarted.log.loadedWhole() || hasFailed).as("whole").isTrue();
      Map<Bytes, Entry> loaded = restarted.contents();
      allowed.forEach(
          (key, states) -> {
            Entry entry = loaded.get(key);
            // Tombstones are evicted beyond their share, also where all keys fit.
            boolean mayMiss =
                !roomy || hasFailed || states.stream().anyMatch(it -> it != null && it.tombstone());
            if ((entry != null || !mayMiss) && !states.contains(entry)) {
              throw new AssertionError(key + " loaded as " + entry + ", and had been " + states);
            }
          });
    }

    void change() {
      Store store = node.store;
      String name = "key" + random.nextInt(keys);
      Bytes key = Bytes.utf8(name);
      int choice = random.nextInt(1000);
      clock++;
      if (choice == 0) {
        store.clear();
        allowed.keySet().forEach(each -> allow(each, null));
      } else if (choice < 200) {
        node.get(key);
      } else if (choice < 280) {
        store.drop(key, store.versionToBeat(key));
        allow(key, null);
      } else if (choice >= 880 && store.hasRoomFor(key) && hasValueInMemory(key)) {
        store.setExpiry(key, clock, Entry.MAX_EXPIRY_MILLIS - clock);
        allow(key, store.peek(key, Entry.MAX_VALUE_BYTES).entry());
      } else if (store.hasRoomFor(key)) {
        int valueBytes = random.nextInt(random.nextInt(4) == 0 ? 50 : 2400);
        Entry entry =
            choice < 360
                ? Entry.tombstone(key, clock, 0)
                : TieredStore.entry(name, clock, valueBytes);
        store.put(entry, 0);
        allow(key, entry);
      }
    }

    boolean hasValueInMemory(Bytes key) {
      Found found = node.store.peek(key, Entry.MAX_VALUE_BYTES);
      return found != null && found.hasValue() && !found.entry().tombstone();
    }

    void allow(Bytes key, @Nullable Entry state) {
      allowed.get(key).add(state);
      sinceFlushBegan.computeIfAbsent(key, unused -> new HashSet<>()).add(state);
    }

    Map<Bytes, Set<@Nullable Entry>> statesOf(TieredStore holder) {
      Map<Bytes, Entry> contents = holder.contents();
      Map<Bytes, Set<@Nullable Entry>> states = new HashMap<>();
      for (int number = 0; number < keys; number++) {
        Bytes key = Bytes.utf8("key" + number);
        states.put(key, new HashSet<>(Collections.singleton(contents.get(key))));
      }
      return states;
    }
  }
}
