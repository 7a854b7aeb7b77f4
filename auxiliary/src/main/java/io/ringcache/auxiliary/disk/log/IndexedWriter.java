package io.ringcache.auxiliary.disk.log;

import io.ringcache.common.entry.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Appends to a tiered log. It says where each entry goes, keeps the index of the open segment in
 * memory, and saves that when the segment ends.
 */
final class IndexedWriter implements LogWriter.Observer, Closeable {
  private static final int MAX_BATCH_BYTES = 1 << 20;

  /** A segment ends early rather than let its index take more heap. */
  private static final int MAX_INDEX_BYTES = 4 << 20;

  final LogWriter log;

  private final Disk disk;
  private final Runnable onWritten;
  private final RecordCodec codec = new RecordCodec();
  private final Map<Long, Long> indexSizes;
  private SegmentIndex open;
  private long indexBytes;
  private long writtenIndexBytes;
  private long admittedBytes;

  /** Runs the task whenever all that was appended has become readable. */
  IndexedWriter(Disk disk, Replay.Result loaded, long segmentBytes, Runnable onWritten)
      throws IOException {
    this.disk = disk;
    this.onWritten = onWritten;
    int batchBytes = (int) Math.min(MAX_BATCH_BYTES, segmentBytes / 4);
    log = new LogWriter(disk, loaded.sizes(), segmentBytes, batchBytes, this);
    indexSizes = new HashMap<>(loaded.indexSizes());
    // Appending deletes the file, and the open index is counted in its stead.
    indexSizes.remove(log.newest());
    indexBytes = indexSizes.values().stream().mapToLong(Long::longValue).sum();
    // A damaged segment gets an index that matches nothing, and is deleted before all else.
    open = Objects.requireNonNullElse(find(log.newest()), new SegmentIndex(log.newest(), codec));
  }

  /** Where the next record goes. It starts a segment if one is due. */
  long nextLocation() throws IOException {
    long segment = open.bytes() < MAX_INDEX_BYTES ? log.segmentForNextEntry() : log.startSegment();
    return RecordLocations.of(segment, log.nextOffset());
  }

  /** Appends an entry that is new to the log, as opposed to a copy that compaction makes. */
  void appendNew(Entry entry) throws IOException {
    admittedBytes += entry.key().length() + entry.value().length();
    log.stored(entry);
  }

  /** The index of a segment that has ended. */
  SegmentIndex indexOf(long segment) throws IOException {
    SegmentIndex found = find(segment);
    if (found == null) {
      throw new IOException(disk.nameOf(segment) + " is damaged, and so is its index");
    }
    return found;
  }

  void save(long segment, SegmentIndex index) throws IOException {
    disk.writeIndex(segment, index.toFile());
    deleted(segment);
    indexSizes.put(segment, (long) index.bytes());
    indexBytes += index.bytes();
    writtenIndexBytes += index.bytes();
  }

  /** See {@link LogWriter#abandon}. */
  void abandon() throws IOException {
    indexSizes.clear();
    indexBytes = 0;
    log.abandon();
    open = new SegmentIndex(log.newest(), codec);
  }

  /** The size of the files, once all that is in memory is in them. */
  long fileBytes() {
    return log.diskBytes() + log.batchedBytes() + indexBytes + open.bytes();
  }

  long writtenBytes() {
    return log.writtenBytes() + log.batchedBytes() + writtenIndexBytes;
  }

  long admittedBytes() {
    return admittedBytes;
  }

  @Override
  public void appended(LogRecord record) {
    open.add(record);
  }

  @Override
  public void written() {
    onWritten.run();
  }

  @Override
  public void ended(long segment) throws IOException {
    save(segment, open);
    open = new SegmentIndex(segment + 1, codec);
  }

  @Override
  public void deleted(long segment) {
    Long bytes = indexSizes.remove(segment);
    indexBytes -= bytes == null ? 0 : bytes;
  }

  @Override
  public void close() throws IOException {
    log.close();
  }

  private @Nullable SegmentIndex find(long segment) throws IOException {
    SegmentIndex saved = SegmentIndex.read(disk, segment, log.bytesIn(segment), codec);
    return saved != null ? saved : SegmentIndex.scan(disk, segment, log.bytesIn(segment), codec);
  }
}
