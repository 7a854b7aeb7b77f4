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
  long sizeBytes() {
    long bytes = 0;
    for (Bytes word : words) {
      bytes += word.length();
    }
    return bytes;
  }
}
