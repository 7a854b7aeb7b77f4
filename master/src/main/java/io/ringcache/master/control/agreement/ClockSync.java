package io.ringcache.master.control.agreement;

import io.ringcache.common.time.ClusterTime;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Steers cluster time to the median of all the wall clocks that the master has heard, so that one
 * wrong clock neither expires entries early nor keeps them late.
 */
public final class ClockSync {
  /** Differences within this, and within the error of the measurement, are left alone. */
  private static final long TOLERANCE_MILLIS = 50;

  /** How far a wall clock is ahead of this master's uncorrected time. */
  private record Sample(long aheadMillis, long errorMillis) {}

  private final ClusterTime time;
  private final MembershipState state;

  public ClockSync(ClusterTime time, MembershipState state) {
    this.time = time;
    this.state = state;
  }

  public void steer() {
    ClusterTime.Reading own = time.read();
    List<Sample> samples = new ArrayList<>();
    samples.add(new Sample(own.wallMillis() - own.uncorrectedMillis(), 0));
    Set<Long> sampled = new HashSet<>();
    for (Heard<?> heard : state.roster().allHeard()) {
      if (sampled.add(heard.vote().incarnation())) {
        long aheadMillis = heard.vote().time().wallMillis() - uncorrectedAt(heard, own);
        samples.add(new Sample(aheadMillis, errorOf(heard)));
      }
    }
    samples.sort(Comparator.comparingLong(Sample::aheadMillis));
    Sample lower = samples.get((samples.size() - 1) / 2);
    Sample upper = samples.get(samples.size() / 2);
    long presentMillis = own.correctionMillis();
    Sample median =
        Math.abs(lower.aheadMillis() - presentMillis)
                <= Math.abs(upper.aheadMillis() - presentMillis)
            ? lower
            : upper;
    time.setCorrection(settle(presentMillis, median.aheadMillis(), median.errorMillis()));
  }

  /** The correction that brings a node's time to this master's. */
  public long correctionFor(Heard<?> heard) {
    ClusterTime.Reading own = time.read();
    ClusterTime.Reading theirs = heard.vote().time();
    long wanted = uncorrectedAt(heard, own) + own.correctionMillis() - theirs.uncorrectedMillis();
    return settle(theirs.correctionMillis(), wanted, errorOf(heard));
  }

  private static long settle(long presentMillis, long wantedMillis, long errorMillis) {
    boolean closeEnough = Math.abs(wantedMillis - presentMillis) <= TOLERANCE_MILLIS + errorMillis;
    return closeEnough ? presentMillis : wantedMillis;
  }

  private long uncorrectedAt(Heard<?> heard, ClusterTime.Reading now) {
    long middleMillis = (heard.sentMillis() + heard.receivedMillis()) / 2;
    return now.uncorrectedMillis() - state.millisSince(middleMillis);
  }

  private static long errorOf(Heard<?> heard) {
    return (heard.receivedMillis() - heard.sentMillis() + 1) / 2;
  }
}
