package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;

/** What a segment is made of. */
sealed interface LogRecord {
  /** The key now has this state. */
  record Stored(Entry entry) implements LogRecord {}

  /** A stored record as an index has it: without the value, and with its location. */
  record Located(DiskStub stub) implements LogRecord {}

  /** The key is no longer held. */
  record Removal(Bytes key) implements LogRecord {}

  /** Ends a flush: the segments from this one on hold everything, and earlier ones do not count. */
  record Checkpoint(long firstSegment) implements LogRecord {}

  /** Starts a segment, and shows whether the one before it has lost its end. */
  record Opening(long previousSegmentBytes) implements LogRecord {}
}
