package io.ringcache.master.protocol.tcp;

import io.ringcache.common.entry.Bytes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A whole request, not yet understood.
 *
 * @param words the command's name and its arguments; with a flaw, some may be missing
 * @param flaw why it must not run although it was read to its end, or null
 */
public record RawCommand(List<Bytes> words, @Nullable RuntimeException flaw) {
  /** The pooled memory that its {@linkplain Bytes#shared shared} words hold. */
  long footprintBytes() {
    long bytes = 0;
    for (Bytes word : words) {
      bytes += word.footprintBytes();
    }
    return bytes;
  }

  /** Gives every word a copy of its own, which outlasts {@link #release}. */
  void copyToHeap() {
    words.forEach(Bytes::array);
  }

  void release() {
    words.forEach(Bytes::release);
  }

  long sizeBytes() {
    long bytes = 0;
    for (Bytes word : words) {
      bytes += word.length();
    }
    return bytes;
  }
}
