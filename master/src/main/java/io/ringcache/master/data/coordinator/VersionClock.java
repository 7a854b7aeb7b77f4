package io.ringcache.master.data.coordinator;

import io.ringcache.common.entry.Versions;
import io.ringcache.common.time.ClusterTime;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A master's hybrid logical clock: versions follow cluster time, never repeat, and stay above every
 * version that the master has met. Any thread may call it.
 */
public final class VersionClock {
  private final ClusterTime time;
  private final AtomicLong last = new AtomicLong();
  private volatile int tag;

  public VersionClock(ClusterTime time) {
    this.time = time;
  }

  /** The two masters must have different tags. */
  public void setTag(int newTag) {
    tag = newTag & Versions.TAG_MASK;
  }

  public long next() {
    return next(time.nowMillis());
  }

  long next(long nowMillis) {
    long floor = Versions.at(nowMillis);
    return last.updateAndGet(previous -> Versions.after(Math.max(previous, floor), tag));
  }

  public void observe(long version) {
    last.accumulateAndGet(version, Math::max);
  }
}
