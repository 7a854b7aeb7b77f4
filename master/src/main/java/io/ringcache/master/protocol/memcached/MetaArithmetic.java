package io.ringcache.master.protocol.memcached;

import io.ringcache.cache.update.Update;
import io.ringcache.cache.update.UpdateOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Decimals;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import io.ringcache.master.protocol.tcp.BadCommandException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** What an {@code ma} does to its counter. */
final class MetaArithmetic implements Update {
  private final Bytes key;
  private final Mutation.AddUnsigned step;
  private final OptionalLong token;
  private final Bytes initialValue;

  /** Present if a missing counter is to be made. */
  private final OptionalLong initialExpiry;

  private final OptionalLong newExpiry;

  MetaArithmetic(MetaRequest request, long nowMillis) {
    boolean up =
        switch (request.mode("I")) {
          case "I", "i", "+" -> true;
          case "D", "d", "-" -> false;
          default -> throw new BadCommandException("invalid mode for ma M token");
        };
    key = request.key();
    step = new Mutation.AddUnsigned(up, request.unsigned('D').orElse(1));
    token = request.unsigned('C');
    initialValue = Bytes.utf8(Long.toUnsignedString(request.unsigned('J').orElse(0)));
    initialExpiry = expiry(request.exptime('N'), nowMillis);
    newExpiry = expiry(request.exptime('T'), nowMillis);
  }

  @Override
  public @Nullable Change apply(@Nullable Entry live) {
    if (live == null) {
      return initialExpiry.isEmpty()
          ? null
          : new Change.Put(key, initialValue, newExpiry.orElse(initialExpiry.getAsLong()), 0);
    }
    // As in memcached, a token of 0 is no token.
    if (token.orElse(0) != 0 && !Update.hasVersion(live, token.getAsLong())) {
      return null;
    }
    long expiry = newExpiry.orElse(live.expiresAtMillis());
    return new Change.Put(key, moved(live.value()), expiry, live.flags());
  }

  /** The counter that a change made. The client is shown it even if it expired at once. */
  Entry resultOf(UpdateOutcome done) {
    Entry before = done.before();
    Entry after = done.after();
    return after != null
        ? after
        : Entry.of(key, before == null ? initialValue : moved(before.value()), 1, 1);
  }

  /** All that it does, unless it has a token or an expiry. */
  Mutation step() {
    return step;
  }

  private Bytes moved(Bytes value) {
    long counter = Decimals.unsigned(value).orElseThrow(MemcachedWords::notANumber);
    return Bytes.utf8(Long.toUnsignedString(step.applyTo(counter)));
  }

  private static OptionalLong expiry(OptionalLong exptime, long nowMillis) {
    return exptime.stream().map(seconds -> MemcachedWords.expiry(seconds, nowMillis)).findAny();
  }
}
