package io.ringcache.auxiliary.disk.log;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.NavigableMap;

/**
 * Segment files by number, each of which may have an index. Every change but an append or an index
 * is durable when its call returns. Opening a segment to append, renaming it and deleting it all
 * delete its index. One thread changes the files; any thread may read them.
 */
public interface Disk {
  static Disk in(Path directory) {
    return new DirectoryDisk(directory);
  }

  /** The size in bytes of each segment. */
  NavigableMap<Long, Long> list() throws IOException;

  InputStream read(long segment) throws IOException;

  /** Fills the array and then all of the buffer with the bytes from the offset on. */
  void read(long segment, long offset, byte[] first, ByteBuffer second) throws IOException;

  /** Empty if the segment has none. */
  byte[] readIndex(long segment) throws IOException;

  void writeIndex(long segment, byte[] content) throws IOException;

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
