package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.Progress;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.RingcacheException;
import java.time.Duration;
import java.util.Optional;

/** Polls the cluster's status until a goal is reached or the time is up. */
record ClusterPoller(ClusterClient cluster, TerminalOutput err, Duration maxWait) {
  private static final Duration BETWEEN_POLLS = Duration.ofMillis(250);

  /** What is waited for. It may throw a {@link CommandFailure} to give up. */
  interface Goal {
    /** Says how far it is, or nothing once it is reached. */
    Optional<String> remaining(ClusterStatus status);
  }

  /** The last status that was seen. */
  record Outcome(ClusterStatus status, boolean isReached) {}

  /** A master may be restarting, so only the last poll has to be answered. */
  Outcome until(Goal goal) throws InterruptedException {
    long startNanos = System.nanoTime();
    try (Progress progress = new Progress(err)) {
      while (true) {
        boolean isLastPoll = System.nanoTime() - startNanos >= maxWait.toNanos();
        try {
          ClusterStatus status = cluster.status();
          Optional<String> remaining = goal.remaining(status);
          if (remaining.isEmpty() || isLastPoll) {
            return new Outcome(status, remaining.isEmpty());
          }
          progress.show(remaining::get);
        } catch (RingcacheException e) {
          if (isLastPoll || (e.status() != 0 && e.status() < 500)) {
            throw e;
          }
          progress.show(() -> "still trying: " + e.getMessage());
        }
        Thread.sleep(BETWEEN_POLLS.toMillis());
      }
    }
  }
}
