package io.ringcache.common.security;

import io.ringcache.common.time.Clock;

final class SteppedClock implements Clock {
  long millis;

  @Override
  public long monotonicMillis() {
    return millis;
  }

  @Override
  public long wallMillis() {
    throw new AssertionError("wall clocks may be skewed, and must not matter here");
  }
}
