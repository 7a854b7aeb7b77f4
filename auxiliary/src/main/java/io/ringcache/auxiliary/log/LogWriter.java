package io.ringcache.auxiliary.log;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Output;
import io.ringcache.auxiliary.log.LogRecord.Checkpoint;
import io.ringcache.auxiliary.log.LogRecord.Opening;
import io.ringcache.auxiliary.log.LogRecord.Removed;
import io.ringcache.auxiliary.log.LogRecord.Stored;
import io.ringcache.auxiliary.store.ChangeFeed;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Appends records to the newest segment, in batches, and keeps the list of segments. It opens no
 * file before there is something to write. After a failure only {@link #abandon} may follow.
 */
final class LogWriter implements ChangeFeed.Sink, Closeable {
  private static final int BATCH_BYTES = 64 << 10;

  private final Disk disk;
  private final long segmentBytes;
  private final RecordCodec codec = new RecordCodec();

  /** Does not count the batch. */
  private final NavigableMap<Long, Long> sizes;

  private Output batch = newBatch();
  private Disk.@Nullable Appender appender;
  private boolean needsCheckpoint;
  private long writtenBytes;

  LogWriter(Disk disk, NavigableMap<Long, Long> sizes, long segmentBytes) {
    this.disk = disk;
    this.sizes = new TreeMap<>(sizes);
    this.segmentBytes = segmentBytes;
    if (sizes.isEmpty()) {
      this.sizes.put(Replay.FIRST_SEGMENT, 0L);
    }
  }

  long oldest() {
    return sizes.firstKey();
  }

  long newest() {
    return sizes.lastKey();
  }

  long bytesIn(long segment) {
    return sizes.getOrDefault(segment, 0L);
  }

  long diskBytes() {
    return sizes.values().stream().mapToLong(Long::longValue).sum();
  }

  long writtenBytes() {
    return writtenBytes;
  }

  @Override
  public long segmentForNextEntry() throws IOException {
    return bytesIn(newest()) + batch.position() < segmentBytes ? newest() : startSegment();
  }

  @Override
  public void stored(Entry entry) throws IOException {
    append(new Stored(entry));
  }

  @Override
  public void removed(Bytes key) throws IOException {
    append(new Removed(key));
  }

  /** Syncs the newest segment first, so that only the last segment of a log can ever be torn. */
  long startSegment() throws IOException {
    open();
    sync();
    close();
    sizes.put(newest() + 1, 0L);
    open();
    return newest();
  }

  /** Makes all that was appended durable. Does nothing if nothing was. */
  void commit() throws IOException {
    if (needsCheckpoint) {
      commitFrom(oldest());
    }
  }

  /** Commits, and deletes the segments before the given one. */
  void commitFrom(long firstSegment) throws IOException {
    append(new Checkpoint(firstSegment));
    sync();
    needsCheckpoint = false;
    while (oldest() < firstSegment) {
      disk.delete(oldest());
      sizes.pollFirstEntry();
    }
  }

  /**
   * Reduces a log that has missed changes to one empty segment, whose number shows that others are
   * missing. No step needs free space, and after the first one the log no longer loads as whole.
   */
  void abandon() throws IOException {
    batch = newBatch();
    close();
    NavigableMap<Long, Long> found = disk.list();
    sizes.clear();
    sizes.putAll(found.isEmpty() ? Map.of(Replay.FIRST_SEGMENT + 1, 0L) : found);
    try {
      if (!found.isEmpty()) {
        long afterGap = newest() + 2;
        disk.rename(newest(), afterGap);
        sizes.put(afterGap, sizes.pollLastEntry().getValue());
      }
    } finally {
      while (oldest() < newest()) {
        disk.delete(oldest());
        sizes.pollFirstEntry();
      }
      disk.appendTo(newest(), 0).close();
      sizes.put(newest(), 0L);
    }
  }

  @Override
  public void close() throws IOException {
    Disk.Appender closing = appender;
    appender = null;
    if (closing != null) {
      closing.close();
    }
  }

  private void append(LogRecord record) throws IOException {
    open();
    needsCheckpoint = true;
    SegmentFormat.writeFrame(batch, codec, record);
    if (batch.position() >= BATCH_BYTES) {
      writeBatch();
    }
  }

  /** Opening cuts a torn tail off, which would count as damage once anything came after it. */
  private void open() throws IOException {
    if (appender != null) {
      return;
    }
    long segment = newest();
    if (bytesIn(segment) > SegmentFormat.HEADER_BYTES) {
      appender = disk.appendTo(segment, bytesIn(segment));
      return;
    }
    appender = disk.appendTo(segment, 0);
    sizes.put(segment, 0L);
    batch.writeBytes(SegmentFormat.header());
    append(new Opening(bytesIn(segment - 1)));
  }

  private void sync() throws IOException {
    writeBatch();
    requireNonNull(appender).sync();
  }

  private void writeBatch() throws IOException {
    int length = batch.position();
    requireNonNull(appender).write(batch.getBuffer(), length);
    sizes.merge(newest(), (long) length, Long::sum);
    writtenBytes += length;
    if (batch.getBuffer().length > 2 * BATCH_BYTES) {
      batch = newBatch();
    } else {
      batch.reset();
    }
  }

  private static Output newBatch() {
    return new Output(2 * BATCH_BYTES, -1);
  }
}
