package io.ringcache.master.protocol.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Decimals;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.CommandLimits;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Reads the words and numbers of memcached's commands. */
final class MemcachedWords {
  /** A larger expiry is a Unix time. */
  private static final long MAX_RELATIVE_SECONDS = Duration.ofDays(30).toSeconds();

  /** No name, flag or number is longer. */
  private static final int MAX_TEXT_BYTES = 64;

  private MemcachedWords() {}

  /** One char for each byte; empty if the word is too long to mean anything. */
  static String text(Bytes word) {
    return word.length() > MAX_TEXT_BYTES ? "" : new String(word.array(), ISO_8859_1);
  }

  /** Seconds, in the 32 bits that the protocol has for them. */
  static OptionalLong exptime(Bytes word) {
    try {
      long seconds = Long.parseLong(text(word));
      return seconds >> Integer.SIZE > 0 ? OptionalLong.empty() : OptionalLong.of(seconds);
    } catch (NumberFormatException notOne) {
      return OptionalLong.empty();
    }
  }

  static int clientFlags(Bytes word) {
    long flags = Decimals.unsigned(word).orElse(-1);
    if (flags >>> Integer.SIZE != 0) {
      throw badFormat();
    }
    return (int) flags;
  }

  /** Turns an exptime into an expiry time: 0 is never, and a negative one has passed. */
  static long expiry(long exptime, long nowMillis) {
    if (exptime == 0) {
      return Entry.NEVER;
    }
    // Saturates rather than overflows.
    long millis = TimeUnit.SECONDS.toMillis(exptime);
    boolean relative = exptime > 0 && exptime <= MAX_RELATIVE_SECONDS;
    return CommandLimits.expiry(relative ? nowMillis + millis : millis, nowMillis);
  }

  /** The value that an increment or a decrement left; null if there was no counter. */
  static @Nullable Bytes counter(MutationOutcome done) {
    if (done.verdict() == Mutation.Verdict.NOT_A_NUMBER) {
      throw notANumber();
    }
    return done.verdict() == Mutation.Verdict.ABSENT
        ? null
        : Bytes.utf8(Long.toUnsignedString(done.number()));
  }

  static BadCommandException notANumber() {
    return new BadCommandException("cannot increment or decrement non-numeric value");
  }

  static BadCommandException badFormat() {
    return new BadCommandException("bad command line format");
  }

  /** The bare ERROR, for an unknown command or the wrong number of words. */
  static BadCommandException unknown() {
    return new BadCommandException("ERROR", "");
  }
}
