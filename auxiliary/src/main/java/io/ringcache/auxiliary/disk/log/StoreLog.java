package io.ringcache.auxiliary.disk.log;

import java.io.Closeable;
import java.io.IOException;

/**
 * Keeps a store on disk. It has no thread of its own. One thread at a time may call {@link #flush},
 * {@link #spill} and {@link #close}, and any thread the rest.
 */
public interface StoreLog extends Closeable {
  /** False if the log had damage other than a torn tail, or was known to be incomplete. */
  boolean loadedWhole();

  /**
   * Makes every change before this call durable, and compacts a step if that is due.
   *
   * @throws IOException if the disk fails. The log is then emptied, since it would grow ever more
   *     out of date, and the first flush that succeeds writes it anew.
   */
  void flush() throws IOException;

  /** Writes changes so that their memory can be used again. It fails as {@link #flush} does. */
  default void spill() throws IOException {}

  /** Whether so many removals are queued that a flush should come before its time. */
  boolean wantsFlush();

  LogStats stats();

  /** Releases the open segment. It does not flush. */
  @Override
  void close();
}
