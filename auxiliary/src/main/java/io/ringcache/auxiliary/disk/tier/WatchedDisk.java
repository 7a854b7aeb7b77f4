package io.ringcache.auxiliary.disk.tier;

import io.ringcache.auxiliary.disk.log.Disk;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.NavigableMap;

/**
 * Shows every operation to a {@link DiskHealth}. Each read of a value is a sample. Appends alone
 * would only measure the page cache, so they make one sample together with their sync.
 */
record WatchedDisk(Disk disk, DiskHealth health) implements Disk {
  private interface DiskCall {
    void run() throws IOException;
  }

  @Override
  public NavigableMap<Long, Long> list() throws IOException {
    return disk.list();
  }

  @Override
  public InputStream read(long segment) throws IOException {
    return disk.read(segment);
  }

  @Override
  public void read(long segment, long offset, byte[] first, ByteBuffer second) throws IOException {
    try {
      health.sample(time(() -> disk.read(segment, offset, first, second)), second.capacity());
      health.readEnded(true);
    } catch (NoSuchFileException reclaimedMeanwhile) {
      throw reclaimedMeanwhile;
    } catch (IOException e) {
      health.readEnded(false);
      throw e;
    }
  }

  @Override
  public byte[] readIndex(long segment) throws IOException {
    long began = health.begin();
    try {
      return disk.readIndex(segment);
    } finally {
      health.end(began);
    }
  }

  @Override
  public void writeIndex(long segment, byte[] content) throws IOException {
    time(() -> disk.writeIndex(segment, content));
  }

  @Override
  public Appender appendTo(long segment, long keptBytes) throws IOException {
    long began = health.begin();
    try {
      return new WatchedAppender(disk.appendTo(segment, keptBytes));
    } finally {
      health.end(began);
    }
  }

  @Override
  public void rename(long segment, long newNumber) throws IOException {
    time(() -> disk.rename(segment, newNumber));
  }

  @Override
  public void delete(long segment) throws IOException {
    time(() -> disk.delete(segment));
  }

  @Override
  public String nameOf(long segment) {
    return disk.nameOf(segment);
  }

  private long time(DiskCall operation) throws IOException {
    long began = health.begin();
    long nanos;
    try {
      operation.run();
    } finally {
      nanos = health.end(began);
    }
    return nanos;
  }

  private final class WatchedAppender implements Appender {
    private final Appender appender;
    private long unsyncedBytes;
    private long unsyncedNanos;

    WatchedAppender(Appender appender) {
      this.appender = appender;
    }

    @Override
    public void write(byte[] bytes, int length) throws IOException {
      unsyncedNanos += time(() -> appender.write(bytes, length));
      unsyncedBytes += length;
    }

    @Override
    public void sync() throws IOException {
      health.sample(unsyncedNanos + time(appender::sync), unsyncedBytes);
      unsyncedBytes = 0;
      unsyncedNanos = 0;
    }

    @Override
    public void close() throws IOException {
      appender.close();
    }
  }
}
