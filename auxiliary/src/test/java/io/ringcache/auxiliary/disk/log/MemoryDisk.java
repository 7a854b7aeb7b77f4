package io.ringcache.auxiliary.disk.log;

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
import java.util.stream.Stream;

/** A disk that can fill up, fail, and show what a power cut at any moment would leave. */
final class MemoryDisk implements Disk {
  final Map<Long, byte[]> indexes = new HashMap<>();
  final NavigableMap<Long, byte[]> files = new TreeMap<>();
  long capacityBytes = Long.MAX_VALUE;
  int operations;
  long bytesRead;

  /** Runs before every operation, and may throw to make it fail. */
  Hook beforeOperation = () -> {};

  private final Map<Long, Integer> syncedBytes = new HashMap<>();

  interface Hook {
    void run() throws IOException;
  }

  MemoryDisk copy() {
    MemoryDisk copy = new MemoryDisk();
    files.forEach((segment, bytes) -> copy.files.put(segment, bytes.clone()));
    indexes.forEach((segment, bytes) -> copy.indexes.put(segment, bytes.clone()));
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
    // An index is never synced.
    indexes.forEach(
        (segment, bytes) ->
            left.indexes.put(
                segment,
                random.nextInt(4) > 0
                    ? bytes
                    : Arrays.copyOf(bytes, random.nextInt(bytes.length))));
    return left;
  }

  long usedBytes() {
    return Stream.concat(files.values().stream(), indexes.values().stream())
        .mapToLong(bytes -> bytes.length)
        .sum();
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
    return new ByteArrayInputStream(files.get(segment)) {
      @Override
      public synchronized int read(byte[] into, int from, int length) {
        int got = super.read(into, from, length);
        bytesRead += Math.max(0, got);
        return got;
      }
    };
  }

  @Override
  public void read(long segment, long offset, byte[] first, ByteBuffer second) throws IOException {
    byte[] file = files.get(segment);
    if (file == null || offset + first.length + second.capacity() > file.length) {
      throw new FileNotFoundException(nameOf(segment));
    }
    ByteBuffer.wrap(file).position((int) offset).get(first);
    second.put(file, (int) offset + first.length, second.capacity());
    bytesRead += first.length + second.capacity();
  }

  @Override
  public byte[] readIndex(long segment) throws IOException {
    begin();
    byte[] index = indexes.getOrDefault(segment, new byte[0]).clone();
    bytesRead += index.length;
    return index;
  }

  @Override
  public void writeIndex(long segment, byte[] content) throws IOException {
    begin();
    indexes.put(segment, content);
  }

  @Override
  public Appender appendTo(long segment, long keptBytes) throws IOException {
    begin();
    indexes.remove(segment);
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
    indexes.remove(segment);
    files.put(newNumber, files.remove(segment));
  }

  @Override
  public void delete(long segment) throws IOException {
    begin();
    indexes.remove(segment);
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
