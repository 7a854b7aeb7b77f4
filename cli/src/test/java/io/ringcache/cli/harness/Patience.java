package io.ringcache.cli.harness;

import static org.awaitility.Awaitility.await;

import java.io.UncheckedIOException;
import java.time.Duration;
import org.awaitility.core.ConditionFactory;

/** How long tests wait. The limit only ends a test that has failed; it is no measurement. */
public final class Patience {
  public static final Duration LIMIT = Duration.ofSeconds(90);

  private Patience() {}

  /** Polls, and takes an exception, such as a refused connection, to mean "not yet". */
  public static ConditionFactory eventually() {
    return await()
        .atMost(LIMIT)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(40))
        .pollInSameThread()
        .dontCatchUncaughtExceptions()
        .ignoreExceptionsInstanceOf(UncheckedIOException.class);
  }
}
