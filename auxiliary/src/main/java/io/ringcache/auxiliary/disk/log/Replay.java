package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.disk.log.LogRecord.Checkpoint;
import io.ringcache.auxiliary.disk.log.LogRecord.Opening;
import io.ringcache.auxiliary.disk.log.LogRecord.Removal;
import io.ringcache.auxiliary.disk.log.LogRecord.Stored;
import io.ringcache.auxiliary.disk.log.SegmentReader.Ending;
import io.ringcache.auxiliary.store.ChangeFeed;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Loads a log into a store, once, and finds out whether all of it was there. It writes nothing. */
final class Replay {
  /** Where a new log starts, and so what counts as its first segment until a checkpoint says. */
  static final long FIRST_SEGMENT = 1;

  private final Disk disk;
  private final Store store;
  private final ChangeFeed feed;
  private final RecordCodec codec = new RecordCodec();
  private long firstNeeded = FIRST_SEGMENT;
  private final Map<Long, Long> indexSizes = new HashMap<>();
  private final Set<Long> unindexed = new TreeSet<>();
  private long firstSound;
  private boolean whole = true;

  /**
   * What was found.
   *
   * @param sizes bytes in each segment, not counting a torn tail
   * @param firstSound nothing that was loaded is from a segment before this one
   * @param indexSizes for a tiered store, the size of each sound index
   * @param unindexed for a tiered store, the segments without one
   */
  record Result(
      NavigableMap<Long, Long> sizes,
      boolean whole,
      long firstSound,
      Map<Long, Long> indexSizes,
      Set<Long> unindexed) {}

  Replay(Disk disk, Store store, ChangeFeed feed) {
    this.disk = disk;
    this.store = store;
    this.feed = feed;
  }

  Result run() throws IOException {
    NavigableMap<Long, Long> sizes = disk.list();
    for (long segment : sizes.keySet()) {
      SegmentReader.checkFormat(disk, segment);
    }
    replay(sizes);
    if (!sizes.isEmpty() && sizes.firstKey() < firstNeeded) {
      // A crash kept segments that were about to be deleted, and they may lack removals.
      store.clear();
      replay(sizes.tailMap(firstNeeded, true));
    }
    feed.endReplay();
    return new Result(sizes, whole, firstSound, indexSizes, unindexed);
  }

  private void replay(NavigableMap<Long, Long> sizes) throws IOException {
    whole = true;
    firstSound = sizes.isEmpty() ? firstNeeded : sizes.firstKey();
    for (long segment : List.copyOf(sizes.keySet())) {
      if (segment != sizes.firstKey() && !sizes.containsKey(segment - 1)) {
        discardBefore(segment);
      }
      if (!isTiered() || !replayIndex(segment, sizes)) {
        replaySegment(segment, sizes);
      }
    }
    whole &= sizes.isEmpty() ? firstNeeded == FIRST_SEGMENT : sizes.containsKey(firstNeeded);
  }

  private boolean replayIndex(long segment, NavigableMap<Long, Long> sizes) throws IOException {
    SegmentIndex index = SegmentIndex.read(disk, segment, sizes.getOrDefault(segment, 0L), codec);
    if (index == null) {
      unindexed.add(segment);
      return false;
    }
    indexSizes.put(segment, (long) index.bytes());
    Long previousSegmentBytes = sizes.get(segment - 1);
    index.forEach(record -> apply(record, segment, previousSegmentBytes));
    return true;
  }

  private void replaySegment(long segment, NavigableMap<Long, Long> sizes) throws IOException {
    try (SegmentReader reader = new SegmentReader(disk, segment, codec)) {
      for (LogRecord record = reader.next(); record != null; record = reader.next()) {
        if (isTiered() && record instanceof Stored stored) {
          feed.replayStub(
              DiskStub.of(stored.entry(), RecordLocations.of(segment, reader.recordOffset())));
        } else {
          apply(record, segment, sizes.get(segment - 1));
        }
      }
      if (reader.ending() == Ending.TORN && segment == sizes.lastKey()) {
        sizes.put(segment, reader.soundBytes());
      } else if (reader.ending() != Ending.CLEAN) {
        discardBefore(segment + 1);
      }
    }
  }

  private boolean isTiered() {
    return store.diskBytes() > 0;
  }

  private void apply(LogRecord record, long segment, @Nullable Long previousSegmentBytes) {
    if (record instanceof Stored stored) {
      feed.replayStored(stored.entry(), segment);
    } else if (record instanceof LogRecord.Located located) {
      feed.replayStub(located.stub());
    } else if (record instanceof Removal removed) {
      feed.replayRemoved(removed.key());
    } else if (record instanceof Checkpoint checkpoint) {
      firstNeeded = checkpoint.firstSegment();
    } else if (record instanceof Opening opening
        && previousSegmentBytes != null
        && previousSegmentBytes != opening.previousSegmentBytes()) {
      discardBefore(segment);
    }
  }

  /** Any key loaded so far may have been overwritten or removed in the part that is lost. */
  private void discardBefore(long segment) {
    firstSound = segment;
    store.clear();
    whole = false;
  }
}
