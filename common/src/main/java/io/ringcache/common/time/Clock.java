package io.ringcache.common.time;

/** The two clocks of a process. Logic takes one of these, so that a simulation can drive it. */
public interface Clock {
  /** Never jumps, and runs on while the process is paused. Leases and time-outs use it. */
  long monotonicMillis();

  /** What the machine believes the time is, which may be wrong. */
  long wallMillis();

  static Clock system() {
    long originNanos = System.nanoTime();
    return new Clock() {
      @Override
      public long monotonicMillis() {
        return (System.nanoTime() - originNanos) / 1_000_000;
      }

      @Override
      public long wallMillis() {
        return System.currentTimeMillis();
      }
    };
  }
}
