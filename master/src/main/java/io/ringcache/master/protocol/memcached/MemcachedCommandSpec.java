package io.ringcache.master.protocol.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.tcp.Command;
import java.util.List;
import java.util.function.BiFunction;

/**
 * One command that is served.
 *
 * @param parser given the name and the arguments; checks them, or throws a {@link
 *     BadCommandException}
 */
record MemcachedCommandSpec(
    String name, Noreply noreply, BiFunction<String, List<Bytes>, Command> parser) {
  /** Where among its arguments a command may have {@code noreply}. */
  enum Noreply {
    NEVER,
    LAST,
    /** Last, but a key may be called "noreply" too. */
    AFTER_KEY,
    /** Last on the line, which the value follows. */
    BEFORE_VALUE;

    /** Negative if there is no such place. */
    int placeAmong(int argumentCount) {
      return switch (this) {
        case NEVER -> -1;
        case LAST -> argumentCount - 1;
        case AFTER_KEY -> argumentCount > 1 ? argumentCount - 1 : -1;
        case BEFORE_VALUE -> argumentCount > 2 ? argumentCount - 2 : -1;
      };
    }
  }
}
