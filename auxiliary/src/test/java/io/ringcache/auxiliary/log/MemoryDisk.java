package io.ringcache.auxiliary.log;

import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/** A disk that can fill up, fail, and show what a power cut at any moment would leave. */
final class MemoryDisk implements Disk {
  final NavigableMap<Long, byte[]> files = new TreeMap<>();
  long capacityBytes = Long.MAX_VALUE;
  int operations;

  /** Runs before every operation, and may throw to make it fail. */
  Hook beforeOperation = () -> {};

  private final Map<Long, Integer> syncedBytes = new HashMap<>();

  interface Hook {
    void run() throws IOException;
  }

  MemoryDisk copy() {
    MemoryDisk copy = new MemoryDisk();
    files.forEach((segment, bytes) -> copy.files.put(segment, bytes.clone()));
    return copy;
  }

  /** Keeps what was synced and a random part of the rest, with or without zeros after it. */
  MemoryDisk afterPowerCut(Random random) {
    MemoryDisk left = new MemoryDisk();
    files.forEach(
        (segment, bytes) -> {
          int synced = syncedBytes.getOrDefault(segment, bytes.length);
          byte[] kept = Arrays.copyOf(bytes, random.nextInt(synced, bytes.length + 1));
          left.files.put(segment, random.nextBoolean() ? kept : Arrays.copyOf(kept, bytes.length));
        });
    return left;
  }

  long usedBytes() {
    return files.values().stream().mapToLong(bytes -> bytes.length).sum();
  }

  @Override
  public NavigableMap<Long, Long> list() throws IOException {
    begin();
    NavigableMap<Long, Long> sizes = new TreeMap<>();
    files.forEach((segment, bytes) -> sizes.put(segment, (long) bytes.length));
    return sizes;
  }

  @Override
  public InputStream read(long segment) throws IOException {
    begin();
    if (!files.containsKey(segment)) {
      throw new FileNotFoundException(nameOf(segment));
    }
    return new ByteArrayInputStream(files.get(segment));
  }

  @Override
  public Appender appendTo(long segment, long keptBytes) throws IOException {
    begin();
    files.put(segment, Arrays.copyOf(files.getOrDefault(segment, new byte[0]), (int) keptBytes));
    syncedBytes.put(segment, (int) keptBytes);
    return new Appender() {
      @Override
      public void write(byte[] bytes, int length) throws IOException {
        begin();
        int fitting = (int) Math.max(0, Math.min(length, capacityBytes - usedBytes()));
        byte[] old = files.get(segment);
        files.put(
            segment,
            ByteBuffer.allocate(old.length + fitting).put(old).put(bytes, 0, fitting).array());
        if (fitting < length) {
          throw new IOException("No space left on device");
        }
      }

      @Override
      public void sync() throws IOException {
        begin();
        syncedBytes.put(segment, files.get(segment).length);
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void rename(long segment, long newNumber) throws IOException {
    begin();
    files.put(newNumber, files.remove(segment));
  }

  @Override
  public void delete(long segment) throws IOException {
    begin();
    files.remove(segment);
  }

  @Override
  public String nameOf(long segment) {
    return "segment " + segment;
  }

  private void begin() throws IOException {
    operations++;
    beforeOperation.run();
  }
}
