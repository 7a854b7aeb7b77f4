package io.ringcache.auxiliary.disk.log;

import static java.util.Objects.requireNonNull;

import com.esotericsoftware.kryo.io.Output;
import io.ringcache.auxiliary.disk.log.LogRecord.Checkpoint;
import io.ringcache.auxiliary.disk.log.LogRecord.Opening;
import io.ringcache.auxiliary.disk.log.LogRecord.Removal;
import io.ringcache.auxiliary.disk.log.LogRecord.Stored;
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
  /** Follows what happens to the segments. */
  interface Observer {
    Observer NONE = new Observer() {};

    default void appended(LogRecord record) {}

    /** All that was appended is in the file, though not yet durable. */
    default void written() {}

    /** The segment is durable, and will not change again. */
    default void ended(long segment) throws IOException {}

    default void deleted(long segment) {}
  }

  private final Disk disk;
  private final long segmentBytes;
  private final int batchBytes;
  private final Observer observer;
  private final RecordCodec codec = new RecordCodec();

  /** Does not count the batch. */
  private final NavigableMap<Long, Long> sizes;

  private Output batch;
  private Disk.@Nullable Appender appender;
  private boolean needsCheckpoint;
  private long diskBytes;
  private long writtenBytes;

  LogWriter(
      Disk disk,
      NavigableMap<Long, Long> sizes,
      long segmentBytes,
      int batchBytes,
      Observer observer) {
    this.batchBytes = batchBytes;
    this.observer = observer;
    batch = newBatch();
    this.disk = disk;
    this.sizes = new TreeMap<>(sizes);
    this.segmentBytes = segmentBytes;
    if (sizes.isEmpty()) {
      this.sizes.put(Replay.FIRST_SEGMENT, 0L);
    }
    diskBytes = sumOfSizes();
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
    return diskBytes;
  }

  /** What was appended and is not yet in the file. */
  int batchedBytes() {
    return batch.position();
  }

  /** Where in the newest segment the next record goes. */
  long nextOffset() throws IOException {
    open();
    return bytesIn(newest()) + batch.position();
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
    append(new Removal(key));
  }

  /** Syncs the newest segment first, so that only the last segment of a log can ever be torn. */
  long startSegment() throws IOException {
    open();
    sync();
    close();
    observer.ended(newest());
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
      deleteOldest();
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
      diskBytes = sumOfSizes();
      while (oldest() < newest()) {
        deleteOldest();
      }
      disk.appendTo(newest(), 0).close();
      sizes.put(newest(), 0L);
      diskBytes = 0;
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

  private void deleteOldest() throws IOException {
    disk.delete(oldest());
    observer.deleted(oldest());
    diskBytes -= sizes.pollFirstEntry().getValue();
  }

  private long sumOfSizes() {
    return sizes.values().stream().mapToLong(Long::longValue).sum();
  }

  private void append(LogRecord record) throws IOException {
    open();
    needsCheckpoint = true;
    SegmentFormat.writeFrame(batch, codec, record);
    observer.appended(record);
    if (batch.position() >= batchBytes) {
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
    diskBytes -= bytesIn(segment);
    sizes.put(segment, 0L);
    batch.writeBytes(SegmentFormat.header());
    append(new Opening(bytesIn(segment - 1)));
  }

  private void sync() throws IOException {
    writeBatch();
    requireNonNull(appender).sync();
  }

  /** Makes all that was appended readable. */
  void writeBatch() throws IOException {
    int length = batch.position();
    if (length == 0) {
      return;
    }
    requireNonNull(appender).write(batch.getBuffer(), length);
    sizes.merge(newest(), (long) length, Long::sum);
    diskBytes += length;
    writtenBytes += length;
    if (batch.getBuffer().length > 2 * batchBytes) {
      batch = newBatch();
    } else {
      batch.reset();
    }
    observer.written();
  }

  private Output newBatch() {
    return new Output(2 * batchBytes, -1);
  }
}
