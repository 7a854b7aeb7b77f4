package io.ringcache.common.time;

/** Runs tasks later, on the one thread that owns the logic which asked. */
public interface Scheduler {
  void after(long delayMillis, Runnable task);
}
