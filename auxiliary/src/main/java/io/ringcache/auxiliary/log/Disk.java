package io.ringcache.auxiliary.log;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.NavigableMap;

/** Segment files by number. Every change but an append is durable when its call returns. */
interface Disk {
  /** The size in bytes of each segment. */
  NavigableMap<Long, Long> list() throws IOException;

  InputStream read(long segment) throws IOException;

  /** Creates the segment if need be, cuts it to {@code keptBytes} and opens it at that point. */
  Appender appendTo(long segment, long keptBytes) throws IOException;

  void rename(long segment, long newNumber) throws IOException;

  void delete(long segment) throws IOException;

  /** What to call the segment in a message. */
  String nameOf(long segment);

  /** The open end of a segment. */
  interface Appender extends Closeable {
    void write(byte[] bytes, int length) throws IOException;

    void sync() throws IOException;
  }
}
