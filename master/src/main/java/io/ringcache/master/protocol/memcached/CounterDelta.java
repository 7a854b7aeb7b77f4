package io.ringcache.master.protocol.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.tcp.BadCommandException;

/** One increment or decrement of a 64-bit counter, which wraps upwards and stops at 0 downwards. */
record CounterDelta(boolean up, long amount) {
  Bytes applyTo(Bytes value) {
    long counter =
        MemcachedWords.unsigned(value)
            .orElseThrow(
                () -> new BadCommandException("cannot increment or decrement non-numeric value"));
    long lowered = Long.compareUnsigned(counter, amount) < 0 ? 0 : counter - amount;
    return Bytes.utf8(Long.toUnsignedString(up ? counter + amount : lowered));
  }
}
