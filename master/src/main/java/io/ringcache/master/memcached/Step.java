package io.ringcache.master.memcached;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.wire.Refusal;

/** One increment or decrement of a 64-bit counter, which wraps upwards and stops at 0 downwards. */
record Step(boolean up, long amount) {
  Bytes applyTo(Bytes value) {
    long counter =
        Words.unsigned(value)
            .orElseThrow(() -> new Refusal("cannot increment or decrement non-numeric value"));
    long lowered = Long.compareUnsigned(counter, amount) < 0 ? 0 : counter - amount;
    return Bytes.utf8(Long.toUnsignedString(up ? counter + amount : lowered));
  }
}
